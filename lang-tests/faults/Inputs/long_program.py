"""Writes a program whose every list is longer than a C++ compiler's limit on nesting."""

COUNT = 300
ALL = range(COUNT)
LAST = COUNT - 1

print("// runtimes: single")
print("type Many = " + " ".join(f"| Case{n}" for n in ALL))
print("function same(n: i32) -> i32 { n }")
for name, left in (("simple", "n"), ("with_statements", "same(n) + same(0)")):
    arms = " else ".join(f"if {left} == {n} {{ {n + 1} }}" for n in ALL)
    print(f"function {name}(n: i32) -> i32 {{ {arms} else {{ 0 }} }}")
print("function pick(many: Many) -> i32 { match many {\n" + "\n".join(f"Case{n} -> {n}" for n in ALL) + "\n} }")
print("function guarded(n: i32) -> i32 { match n {\n"
      + "\n".join(f"x where same(x) + same(0) == {n} -> x" for n in ALL) + "\n_ -> 0 } }")
print("function deferring(inout sum: i32) {\n" + "\n".join(f"const v{n} = 1; defer sum += v{n}" for n in ALL) + "\n}")
print("function sum(n: i32) -> i32 { " + " + ".join("n" for _ in ALL) + " }")
print("function every(n: i32) -> Bool { " + " && ".join(f"same(n) != {n}" for n in ALL) + " }")
print(f"""function main() {{
    var deferred = 0
    deferring(inout deferred)
    println("{{}}", [simple({LAST}), with_statements({LAST}), pick(Case{LAST}), guarded({LAST}), deferred, sum(1)])
    println("{{}}", every(-1))
}}
// out: {[COUNT, COUNT, LAST, LAST, COUNT, COUNT]}
// out: true""")
