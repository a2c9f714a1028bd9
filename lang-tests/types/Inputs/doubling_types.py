"""Prints a program whose types double with each statement: as they are made, or as inference fills in their parts."""

LEVELS = 60

print("function doubled() {\nconst a = 1\n" + "const a = (a, a)\n" * LEVELS + "println(a) }")
print("function wrapped() {\nconst a = true\n" + "const a = [(a, a)]\n" * LEVELS + "}")
print("function filled_in() {\n" + "".join(f"var a{n} = None\n" for n in range(LEVELS + 1)))
print("".join(f"a{n} = Some {{ value: (a{n + 1}, a{n + 1}) }}\n" for n in range(LEVELS)))
print(f"a{LEVELS} = Some {{ value: 1 }} }}")
