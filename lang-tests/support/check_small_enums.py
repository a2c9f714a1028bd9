"""Finds functions that the runtime's headers only declare, and that take a one-byte enum by value.

GCC leaves the upper bits of such an argument unspecified, and Clang reads them. A program and the runtime
library need not come from the same compiler, so these enums cross between them by reference.
"""

import re
import sys
from pathlib import Path


def main(folder: Path) -> int:
    headers = {path: re.sub(r"//.*", "", path.read_text()) for path in sorted(folder.rglob("*.hpp"))}
    enums = re.findall(r"enum class (\w+) : (?:[iu](?:8|16)|std::u?int(?:8|16)_t)\b", "".join(headers.values()))
    declaration = re.compile(rf"\w+\((?:[^(){{}};]*,\s*)?(?:{'|'.join(enums)}) \w+[^(){{}};]*\)[\w\s&]*;")
    found = [f"{path}: {match}" for path, text in headers.items() for match in declaration.findall(text)]
    print("\n".join(found))
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
