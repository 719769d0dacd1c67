"""Counts the test cases of one `bazel test` run from its build events.

Usage: count_tests.py EVENTS.json BAZEL_EXIT_STATUS
"""

import json
import sys
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlparse
from xml.etree import ElementTree


def count_report(path: str) -> Counter[str]:
    """Tallies a JUnit report, and names the cases that were skipped."""
    tally: Counter[str] = Counter()
    for case in ElementTree.parse(path).iter("testcase"):
        if case.find("failure") is not None or case.find("error") is not None:
            tally["failed"] += 1
        elif case.find("skipped") is not None:
            print(f"Skipped: {case.get('name')}")
        else:
            tally["passed"] += 1
    return tally


def main() -> int:
    total: Counter[str] = Counter()
    for line in Path(sys.argv[1]).read_text().splitlines():
        result = json.loads(line).get("testResult")
        if result is None:
            continue
        tally: Counter[str] = Counter()
        for output in result.get("testActionOutput", []):
            if output["name"] == "test.xml":
                tally = count_report(unquote(urlparse(output["uri"]).path))
        if result["status"] != "PASSED":  # A crash leaves no failed case.
            tally["failed"] = max(tally["failed"], 1)
        total += tally
    if sys.argv[2] != "0":  # Nor does a test that did not build.
        total["failed"] = max(total["failed"], 1)
    print(f"{total['passed']} passed, {total['failed']} failed")
    return 1 if total["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
