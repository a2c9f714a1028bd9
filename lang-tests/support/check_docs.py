"""Checks the examples of the given Markdown files and folders. docs/contributing.md describes the fences."""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from markdown import Block, blocks_of

ATTRIBUTES = {"wrong", "file", "part", "no-run", "exit", "command"}
DIAGNOSTIC = re.compile(r"^(error|warning)\[([a-z0-9-]+)\]", re.MULTILINE)
MAIN = re.compile(r"^(pub )?function main\b", re.MULTILINE)


class Mismatch(Exception):
    pass


def call(command: list[str], folder: Path) -> "subprocess.CompletedProcess[str]":
    try:
        return subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                              errors="replace", timeout=300)
    except subprocess.TimeoutExpired:
        raise Mismatch(f"`{' '.join(command)}` does not end") from None


def code_explained_by(page: Path) -> str | None:
    return page.stem if page.parent.name == "errors" and page.stem != "README" else None


def check_wrong(block: Block, file: str, folder: Path) -> None:
    checked = call(["collet", *block.attributes.get("command", "check").split(), file], folder)
    codes = {code for _, code in DIAGNOSTIC.findall(checked.stderr)}
    wanted = block.attributes["wrong"] or code_explained_by(block.page)
    if checked.returncode not in (0, 1) or not codes or (wanted and codes != {wanted}):
        raise Mismatch(f"wanted {wanted or 'a diagnostic'}, and got:\n{checked.stderr or 'nothing'}")


def check_right(block: Block, following: Block | None, file: str, folder: Path) -> None:
    checked = call(["collet", "check", file], folder)
    if checked.returncode != 0 or checked.stderr:
        raise Mismatch(f"it does not check cleanly:\n{checked.stderr}")
    if not MAIN.search(block.text):
        return
    built = call(["collet", "build", "--quick", file, "-o", "example.out"], folder)
    if built.returncode != 0:
        raise Mismatch(f"it does not build:\n{built.stderr}")
    if "no-run" in block.attributes:
        return
    ran = call(["./example.out"], folder)
    if ran.returncode != int(block.attributes.get("exit", "0")):
        raise Mismatch(f"it ends with status {ran.returncode}:\n{ran.stderr}")
    if following is not None and following.language == "output" and ran.stdout != following.text:
        raise Mismatch(f"it prints:\n{ran.stdout}")


def check_console(block: Block, folder: Path) -> None:
    """On an error's page, the commands must give the diagnostics that the block shows."""
    commands = [line[2:] for line in block.text.splitlines() if line.startswith("$ ")]
    ran = call(["sh", "-c", "\n".join(commands)], folder)
    if DIAGNOSTIC.findall(ran.stderr) != DIAGNOSTIC.findall(block.text):
        raise Mismatch(f"the commands print:\n{ran.stderr}")


def check_emitted(block: Block, folder: Path) -> None:
    """The block is a part of the C++ for the page's latest program."""
    emitted = call(["collet", "emit", "main.fe"], folder).stdout
    if block.text not in re.sub(r"^#line .*\n", "", emitted, flags=re.MULTILINE):
        raise Mismatch(f"the C++ is now:\n{emitted}")


def check_block(block: Block, following: Block | None, folder: Path) -> None:
    file = block.attributes.get("file", "main.fe")
    if block.language == "collet" or "file" in block.attributes:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_text(block.text, encoding="utf-8")
    if block.language == "console" and code_explained_by(block.page):
        check_console(block, folder)
    if "emitted" in block.attributes:
        check_emitted(block, folder)
    if block.language != "collet" or "part" in block.attributes:
        return
    if unknown := block.attributes.keys() - ATTRIBUTES:
        raise Mismatch(f"unknown attributes: {', '.join(unknown)}")
    if "wrong" in block.attributes:
        check_wrong(block, file, folder)
    else:
        check_right(block, following, file, folder)


def check_page(page: Path) -> list[str]:
    blocks = blocks_of(page)
    problems = []
    with tempfile.TemporaryDirectory() as folder:
        for block, following in zip(blocks, [*blocks[1:], None]):
            try:
                check_block(block, following, Path(folder))
            except Mismatch as mismatch:
                problems.append(f"{block.place}: {mismatch}")
    return problems


def main() -> None:
    pages = [page for path in map(Path, sys.argv[1:])
             for page in (sorted(path.rglob("*.md")) if path.is_dir() else [path])]
    if not pages:
        sys.exit("there is no page to check")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        problems = [problem for found in pool.map(check_page, pages) for problem in found]
    if problems:
        sys.exit("\n".join(problems))


if __name__ == "__main__":
    main()
