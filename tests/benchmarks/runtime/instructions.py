#!/usr/bin/python3
"""Prints the most instructions that any event took, by policy and depth.

Usage: instructions.py EVENTS_PROGRAM. Needs Valgrind. The counts are exact, so
other work on the machine does not change them. Exits with 1 where doubling
log n more than doubles a policy's worst event, or any event takes 100,000.
"""

import subprocess
import sys
import tempfile
from collections import defaultdict

Row = tuple[str, int]


def measure(program: str) -> dict[Row, dict[str, int]]:
    with tempfile.NamedTemporaryFile("r") as dumps:
        calls = subprocess.run(
            ["valgrind", "--quiet", "--tool=callgrind", "--dump-line=no",
             "--toggle-collect=Counted", "--dump-after=Counted",
             "--combine-dumps=yes", f"--callgrind-out-file={dumps.name}",
             program],
            check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
        with open(dumps.name) as lines:
            counts = [int(line.split()[1]) for line in lines
                      if line.startswith("totals:")]
    worst: dict[Row, dict[str, int]] = defaultdict(dict)
    # The last dump is that of the program's end.
    for call, count in zip(calls, counts[:-1], strict=True):
        policy, depth, event = call.split("\t")
        row = worst[policy, int(depth)]
        row[event] = max(row.get(event, 0), count)
    return worst


def main() -> int:
    worst = measure(sys.argv[1])
    events = sorted({event for row in worst.values() for event in row})
    print("| Policy | Depth |", " | ".join(events), "|")
    print("| --- |" + " --: |" * (len(events) + 1))
    for (policy, depth), row in worst.items():
        print(f"| {policy} | {depth} |",
              " | ".join(str(row[event]) for event in events), "|")
    growth = max(max(row.values()) / max(worst[policy, 2**10].values())
                 for (policy, depth), row in worst.items() if depth == 2**20)
    print(f"\nFrom 2^10 to 2^20 a policy's worst grows at most {growth:.2f}"
          " times.")
    most = max(max(row.values()) for row in worst.values())
    return 0 if growth <= 2 and most < 100_000 else 1


if __name__ == "__main__":
    sys.exit(main())
