"""Gives a function's variables awkward names, which a compiler to C++ could confuse with each other or its own."""

import re

GENERATED = re.compile(r"\bv\d+\b")
DECLARED = re.compile(r"\s*(?:const|var) (v\d+)[ :]")
AWKWARD = ["value", "result", "new", "errno", "rt", "std", "this", "error", "subject", "item", "auto", "value_2",
           "linux", "co_await", "index", "größe", "_tmp", "a__b", "stdout", "exit"]


def with_awkward_names(function: str) -> str:
    """A name is used again as soon as it is last mentioned, so a variable often shadows one that is still alive."""
    lines = function.split("\n")
    last = {name: number for number, line in enumerate(lines) for name in GENERATED.findall(line)}
    turn = len(lines) % len(AWKWARD)
    spare, chosen = AWKWARD[turn:] + AWKWARD[:turn], dict[str, str]()
    for number, line in enumerate(lines):
        names = list(dict.fromkeys(GENERATED.findall(line)))
        ended = [each for each in names if last[each] == number]
        # A variable may even take the name of one in its own initialiser.
        if (declared := DECLARED.match(line)) and declared[1] not in chosen:
            if donor := next((each for each in ended if each in chosen), None):
                chosen[declared[1]] = chosen[donor]
                ended.remove(donor)
        for each in names:
            if each not in chosen:
                chosen[each] = spare.pop() if spare else each
        spare += [chosen[each] for each in ended]
    return GENERATED.sub(lambda found: chosen[found[0]], function)
