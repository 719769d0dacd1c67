#!/usr/bin/python3
"""Runs one unittest module under Bazel and reports each test as JUnit XML.

The system's Python is named because it alone sees Debian's modules.
"""

import os
import sys
import unittest
from xml.etree import ElementTree


def each_test(suite):
    for item in suite:
        if isinstance(item, unittest.TestSuite):
            yield from each_test(item)
        else:
            yield item


def main():
    sys.dont_write_bytecode = True
    sys.path[0] = os.getcwd()
    module = sys.argv[1].removesuffix(".py").replace("/", ".")
    loader = unittest.TestLoader()
    if pattern := os.environ.get("TESTBRIDGE_TEST_ONLY"):
        loader.testNamePatterns = [f"*{pattern}*"]
    suite = loader.loadTestsFromName(module)
    marks = {test.id(): None for test in each_test(suite)}
    result = unittest.TextTestRunner(verbosity=2).run(suite)
    for mark, tests in (("skipped", result.skipped),
                        ("failure", result.failures + result.errors)):
        for test, _ in tests:
            marks[getattr(test, "test_case", test).id()] = mark
    root = ElementTree.Element("testsuite", name=module)
    for name, mark in marks.items():
        case = ElementTree.SubElement(root, "testcase", name=name)
        if mark:
            ElementTree.SubElement(case, mark)
    ElementTree.ElementTree(root).write(os.environ["XML_OUTPUT_FILE"])
    return 0 if marks and result.wasSuccessful() else 1


if __name__ == "__main__":
    sys.exit(main())
