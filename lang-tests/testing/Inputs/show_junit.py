"""Prints what an XML parser makes of a JUnit report, in ASCII."""

import sys
from xml.etree import ElementTree

root = ElementTree.parse(sys.argv[1]).getroot()
print(f"{root.get('tests')} tests, {root.get('failures')} failures, {root.get('errors')} errors")
for case in root.iter("testcase"):
    failure = case.find("failure")
    verdict = "passed" if failure is None else f"failed {failure.get('message')!a}"
    if (error := case.find("error")) is not None:
        verdict = f"erred {error.get('message')!a}"
    print(f"{case.get('name')!a} line {case.get('line')} {verdict} in {case.get('classname')!a}")
    for output in case.iter("system-out"):
        print(f"output {output.text!a}")
