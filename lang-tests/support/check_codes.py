"""Checks that every diagnostic code in the compiler has a test and a page, and that no page is left over."""

import re
import sys
from pathlib import Path

from markdown import ROOT, blocks_of

REPORT = re.compile(r'\b(?:error|warning)\(\s*"([a-z][a-z0-9-]*)"\s*,')
EXPECTATION = re.compile(r"\b(?:error|warning)(?:(?:@[+-]\d+)?: *|\[)([a-z][a-z0-9-]*)")
# No program or command gives these on a sound installation.
WITHOUT_EXAMPLE = {"compiler-bug", "cannot-run"}


def find_all(pattern: re.Pattern[str], folder: Path, suffixes: set[str]) -> set[str]:
    return {code for file in folder.rglob("*") if file.suffix in suffixes
            for code in pattern.findall(file.read_text(encoding="utf-8", errors="replace"))}


def has_examples(page: Path) -> bool:
    blocks = blocks_of(page)
    programs = {"wrong" in block.attributes for block in blocks if block.language == "collet"}
    return programs == {True, False} or any(
        block.language == "console" and f"[{page.stem}]" in block.text for block in blocks)


def main() -> None:
    codes = find_all(REPORT, ROOT / "compiler", {".cpp", ".hpp"})
    tested = find_all(EXPECTATION, ROOT / "lang-tests", {".fe", ".test"})
    pages = {page.stem: page for page in (ROOT / "docs/errors").glob("*.md") if page.stem != "README"}
    problems = {
        "without a test in lang-tests": codes - tested,
        "without a page in docs/errors": codes - pages.keys(),
        "with a page, but never reported": pages.keys() - codes,
        "whose page lacks a wrong and a right program, or a console example":
            {code for code, page in pages.items() if not has_examples(page)} - WITHOUT_EXAMPLE,
    }
    if any(problems.values()):
        sys.exit("\n".join(f"codes {kind}: {' '.join(sorted(found))}" for kind, found in problems.items() if found))


if __name__ == "__main__":
    main()
