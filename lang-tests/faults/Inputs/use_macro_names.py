"""Turns the output of `c++ -dM -E` into a Collet program that uses each macro's name."""

import re
import sys

names = sorted(set(re.findall(r"^#define (\w+)", sys.stdin.read(), re.MULTILINE)) - {"true", "false"})
if not {"errno", "EOF", "linux", "offsetof"} <= set(names):
    sys.exit("the list of macros is incomplete")
for name in names:
    print(f"function {name}(input: i32) -> i32 {{ const {name} = input; {name} }}")
print("function main() {")
for name in names:
    print(f"    {name}(1)")
print("}")
