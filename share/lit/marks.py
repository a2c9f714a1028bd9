"""The comments that say what a test expects. One that would be passed over fails the test instead."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

import parts

RUN_NAMES = ("out", "err", "exit", "runtimes", "seeds")
DIAGNOSTIC_NAMES = ("error", "warning")
READERS = dict.fromkeys(RUN_NAMES, "%run") | dict.fromkeys(DIAGNOSTIC_NAMES, "%verify") | {"CHECK": "FileCheck"}
RUN_MARK = re.compile(rf"// ({'|'.join(RUN_NAMES)}):(?: (.*))?$", re.MULTILINE)
DIAGNOSTIC_MARK = re.compile(r'// *(error|warning)(?:@([+-]\d+))?: *([a-z][a-z0-9-]*)((?: +"(?:[^"\\]|\\.)*")*)')

OTHER_WORDS = {"stdout": "out", "output": "out", "stderr": "err", "exitcode": "exit", "exitstatus": "exit",
               "warn": "warning", "expectederror": "error", "expectedwarning": "warning"}
STRING_OR_COMMENT = re.compile(r'"(?:[^"\\]|\\.)*"|\'(?:[^\'\\]|\\.)\'|(//|/\*)')
LABELLED = re.compile(r"/[/*][/*!~]*\s*([A-Za-z]+(?:[-_ ][A-Za-z]+)?)\s*(?:@\s*[+-]?\d+\s*)?[:;=\[](.*)")
WITHOUT_COLON = re.compile(r"//\s*(?:(exit|seeds) +\d+|(out) +[^ a-z]\S*|(error|warning) +[a-z]+(?:-[a-z]+)+)\s*$")
CODE_ALONE = re.compile(r'\s*[\w-]+\]?\s*($|"|//|\*/)')


def slips_of(name: str) -> set[str]:
    """With a letter dropped, doubled or swapped, or an `s` added."""
    cuts = [(name[:index], name[index:]) for index in range(len(name))]
    return {name + "s", *(start + rest[1:] for start, rest in cuts), *(start + rest[0] + rest for start, rest in cuts),
            *(start + rest[1:2] + rest[0] + rest[2:] for start, rest in cuts)}


MEANT = {slip: name for name in RUN_NAMES + DIAGNOSTIC_NAMES for slip in slips_of(name) if len(slip) > 2} | OTHER_WORDS


def meant_by(comment: str) -> str | None:
    """The name of the mark that a comment seems to be."""
    if found := WITHOUT_COLON.match(comment):
        return next(name for name in found.groups() if name)
    if not (found := LABELLED.match(comment)):
        return None
    word = re.sub("[-_ ]", "", found[1]).lower()
    name = word if word in RUN_NAMES + DIAGNOSTIC_NAMES else MEANT.get(word)
    # Prose starts with "Warning:" too.
    return None if name in DIAGNOSTIC_NAMES and found[1] != name and not CODE_ALONE.match(found[2]) else name


def attempts_in(line: str, prefixes: list[str]) -> Iterator[tuple[str, bool]]:
    """The name of each mark on a line, and whether it is well formed. `prefixes` are FileCheck's."""
    position = 0
    while found := STRING_OR_COMMENT.search(line, position):
        position = found.end()
        if not found[1]:
            continue
        comment = re.sub("^/{3,}", "//", line[found.start():])
        if mark := RUN_MARK.match(comment):
            yield mark[1], True
            return
        if mark := DIAGNOSTIC_MARK.match(comment):
            yield mark[1], re.match(r"\s*($|//)", comment[mark.end():]) is not None
        elif mark := re.match(rf"// *(RUN|DEFINE|REDEFINE|{'|'.join(prefixes)})(-[A-Z0-9-]+)?:", comment):
            if mark[1] == "CHECK":
                yield mark[1], True
            return
        elif name := meant_by(comment):
            yield name, False
            return
        position = len(line) - len(comment) + 2


def check(file: Path, tool: str) -> None:
    """Exits if `file` holds a mark that no tool will read. `tool` is the substitution that is running."""
    text = parts.read(file)
    commands = " ".join(re.findall(r"(?:RUN|DEFINE):(.*)", text))
    prefixes = ",".join(["CHECK", *re.findall(r"-check-prefix(?:es)?[= ]+['\"]?([\w,-]+)", commands)]).split(",")
    # A file without commands, or with a suite's own substitutions, may be given to any tool.
    is_plain = commands and not re.search(r"%(?!(run|verify|build|collet|[sStTp])\b)[A-Za-z]", commands)
    tools = {tool, *re.findall("%run|%verify|FileCheck", commands)} if is_plain else set(READERS.values())
    owners = parts.owners(text)
    programs = {str(entry) for entry in parts.entries([Path(owner) for owner in owners if owner])}
    problems = []
    for number, (line, owner) in enumerate(zip(text.split("\n"), owners), 1):
        for name, is_well_formed in attempts_in(line, prefixes):
            reader = READERS[name]
            if not is_well_formed:
                problem = f"write it as `// {name}: " + ("VALUE`" if name in RUN_NAMES else 'CODE "TEXT"`')
            elif reader not in tools:
                problem = f"only {reader} reads it, and this test does not use that"
            elif programs and not owner and name != "CHECK":
                problem = "it stands above the first part"
            elif programs and reader == "%run" and str(Path(owner)) not in programs:
                problem = f"it stands in `{owner}`, which is not a program"
            else:
                continue
            problems.append(f"{file.name}:{number}: `{name}` would not be checked: {problem}")
    if problems:
        sys.exit("\n".join(problems))
