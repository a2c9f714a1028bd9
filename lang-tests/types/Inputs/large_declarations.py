"""Prints a program with declarations so large that their names are indexed, and that passes two limits."""

COUNT = 1_100


def each(template: str, count: int = COUNT) -> str:
    return "".join(template.format(n=n) + "\n" for n in range(count))


def marked(text: str, line: int, code: str) -> str:
    lines = text.splitlines()
    lines[line] += f" // error: {code}"
    return "\n".join(lines) + "\n"


print("type Wide = {\n" + each("f{n}: i32,") + "f700: Bool, // error: duplicate-name\n}")
print("domain Many {\n" + each("E{n} {{ x{n}: i32 }}") + "}")
print("""error Other {}
function last(borrow wide: Wide) -> i32 error Many {
    ensure wide.f1099 > 0 else err Many.E1099 { x1099: wide.f700 }
    ensure wide.f1 > 0 else err Other {} // error: error-undeclared
    wide.f1100 // error: unknown-name
}
function handled(result: Result<i32, Many>) -> i32 {
    match result { // error: non-exhaustive "E1099"
        ok value -> value""")
print(each("err E{n} {{ x{n} }} -> x{n}", COUNT - 1) + "}\n}")

print("function sparse(borrow wide: Wide) -> i32 { match wide {")
print(marked(each("Wide {{ f{n}: 1, .. }} -> 1"), 1_000_000 // (COUNT - 1), "limit-exceeded") + "_ -> 0 } }")

print("function returned(c: i32) -> Vec<i32> {")
print(marked(each("const xs{n}: Vec<i32> = [1]; errdefer drop(xs{n})", 101), 0, "limit-exceeded"))
print("".join(f"if c == {n} {{ return xs{n} }}\n" for n in reversed(range(101))) + "[] }")
