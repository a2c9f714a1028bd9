"""Small careless edits, most of which make a program wrong."""

import re
from random import Random

NAME = re.compile(r"\bv\d+\b")


def is_whole_statement(line: str) -> bool:
    return line.startswith(" ") and line.count("{") == line.count("}") and not line.lstrip().startswith("}")


def mutate(lines: list[str], random: Random) -> list[str]:
    """Moves a statement, repeats one, or swaps a name for another."""
    result = list(lines)
    statements = [number for number, line in enumerate(lines) if is_whole_statement(line)]
    with_names = [number for number in statements if NAME.search(lines[number])]
    chosen = random.choice(with_names)
    kind = random.choice(["move", "repeat", "swap"])
    if kind == "swap":
        old = random.choice(list(NAME.finditer(lines[chosen])))
        new = random.choice(NAME.findall("\n".join(lines[:chosen + 1])))
        result[chosen] = lines[chosen][:old.start()] + new + lines[chosen][old.end():]
        return result
    nearby = [number for number in statements if abs(number - chosen) <= 8]
    target = random.choice(nearby if kind == "move" else [number for number in nearby if number >= chosen])
    if kind == "move":
        del result[chosen]
    result.insert(target, lines[chosen])
    return result
