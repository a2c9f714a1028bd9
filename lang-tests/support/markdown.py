"""The fenced blocks of the manual."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FENCE = re.compile(r"^( *)```([^\n`]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


@dataclass
class Block:
    """A block opened by, for example, ```collet,wrong,file=parser.fe"""

    page: Path
    line: int
    language: str
    attributes: dict[str, str]
    text: str

    @property
    def place(self) -> str:
        return f"{self.page}:{self.line}"


def blocks_of(page: Path) -> list[Block]:
    text = page.read_text(encoding="utf-8")
    blocks = []
    for fence in FENCE.finditer(text):
        language, *attributes = fence[2].strip().split(",")
        blocks.append(Block(page, text.count("\n", 0, fence.start()) + 1, language,
                            {name.strip(): value for name, _, value in (item.partition("=") for item in attributes)},
                            re.sub(f"^{fence[1]}", "", fence[3], flags=re.MULTILINE)))
    return blocks
