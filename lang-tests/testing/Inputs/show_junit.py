"""Prints what an XML parser makes of a JUnit report, in ASCII."""

import sys
from xml.etree import ElementTree

root = ElementTree.parse(sys.argv[1]).getroot()
print(f"{root.get('tests')} tests, {root.get('failures')} failures")
for case in root.iter("testcase"):
    failure = case.find("failure")
    verdict = "passed" if failure is None else f"failed {failure.get('message')!a}"
    print(f"{case.get('name')!a} line {case.get('line')} {verdict}")
    for output in case.iter("system-out"):
        print(f"output {output.text!a}")
