"""Small careless edits, most of which make a case wrong."""

from copy import deepcopy
from random import Random

from program import tree
from program.tree import Case, Name


def mutant_of(case: Case, random: Random) -> Case | None:
    """Moves a statement, repeats one, removes one, or swaps a name for another of its type."""
    result = deepcopy(case)
    result.is_daring = True
    function = random.choice(result.functions)
    blocks = [each for each in function.walk() if isinstance(each, tree.Block) and each.statements]
    names = [each for each in function.walk() if isinstance(each, Name)]
    kind = random.choice(["move", "move", "repeat", "remove", "swap", "swap"])
    if not blocks or not names:
        return None
    if kind == "swap":
        old = random.choice(names)
        others = [each.name for each in names if each.type == old.type and each.name != old.name]
        if not others or old.type.holds("_"):
            return None
        old.name = random.choice(others)
        return result
    home = random.choice(blocks)
    statement = home.statements[position := random.randrange(len(home.statements))]
    if kind != "repeat":
        del home.statements[position]
    if kind != "remove":
        inner = set(statement.walk())
        # In a closure, a `return` would have another type, and the oracle trusts types.
        can_travel = not any(isinstance(each, tree.Jump) and each.value for each in inner) and random.random() < 0.6
        target = random.choice([each for each in blocks if each not in inner]) if can_travel else home
        target.statements.insert(random.randint(0, len(target.statements)), deepcopy(statement))
    return result
