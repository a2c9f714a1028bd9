"""Source files: many cases for one build, or one case that stands alone."""

import re
from dataclasses import dataclass
from pathlib import Path

from program.spelling import Style, case_text, world_texts
from program.tree import Case, World

FOLDER = Path(__file__).parent
DRIVER = (FOLDER / "driver.fe").read_text()
# By the first name in each, so that a method comes with its type.
SUPPORT = [(found[1], found[0]) for found in
           re.finditer(r"^(?:error|event|type|function) (\w+).*(?:\n    .*)*(?:\n})?",
                       (FOLDER / "support.fe").read_text(), re.MULTILINE)]


@dataclass
class Source:
    text: str
    # The case that each line belongs to.
    owners: list[Case | None]


def needed_by(text: str, world: World) -> str:
    """The declarations that the text reaches."""
    spare, chosen = SUPPORT + list(world_texts(world).items()), list[str]()
    while True:
        # A variant's name is its union's, and a letter.
        words = set(re.findall(r"\w+", text)) | set(re.findall(r"Union\d+", text))
        if not (found := [declaration for name, declaration in spare if name in words]):
            return "".join(f"{each}\n" for each in chosen)
        spare = [each for each in spare if each[1] not in found]
        chosen, text = found + chosen, "\n".join(found)


def entry(case: Case) -> str:
    return f"{case.functions[-1].name}({'clock' * case.is_concurrent})"


def batch_source(cases: list[Case], world: World, style: Style) -> Source:
    """The sequential cases are picked by a plain function, which costs far less to compile than one that suspends."""
    texts = [case_text(each, style) + "\n" for each in cases]
    head = DRIVER
    for name, clock, is_concurrent in [("sequential", "", False), ("concurrent", ", cap clock: Clock", True)]:
        arms = "".join(f"        {position} -> {entry(each)}\n" for position, each in enumerate(cases)
                       if each.is_concurrent == is_concurrent)
        head += (f"function run_{name}(position: i32{clock}) {{\n"
                 f"    match position {{\n{arms}        _ -> {{}}\n    }}\n}}\n")
    head += needed_by("".join(texts), world)
    owners: list[Case | None] = [None] * head.count("\n")
    for case, text in zip(cases, texts):
        owners += [case] * text.count("\n")
    return Source(head + "".join(texts), owners)


def lone_source(case: Case, world: World, style: Style) -> str:
    text = case_text(case, style)
    return f"{needed_by(text, world)}\n{text}\nfunction main(cap clock: Clock) {{ {entry(case)} }}\n"
