"""Prints functions whose loans are so many that they are shared as sets, with a mark on each mistake."""

COUNT = 40


def each(template: str) -> str:
    return "\n".join(template.format(n=n) for n in range(COUNT))


OWNERS = each("var xs{n}: Vec<i32> = [{n}]")
CHOICE = "var any: View<i32> = xs0\n" + each("if c == {n} {{ any = xs{n} }}")
FIELDS = each("f{n}: Vec<i32>,")
PARTS = each("const part{n} = inout all.inner.f{n}[0..]")
WRITES = each("part{n}[0] = 1")
SPAWNS = each("handles.push(spawn {{ {n} }})")

print(f"""function show(xs: View<i32>) {{}}
function through_slices(c: i32) {{
{OWNERS}
{CHOICE}
const part = any[0..][0..]
xs23.push(1) // error: borrow-conflict
show(part)
}}
function after_last_use(c: i32) {{
{OWNERS}
{CHOICE}
var part = any[0..]
show(part)
part = xs1
xs23.push(1)
xs1.push(1) // error: borrow-conflict
show(part)
}}
function lent_to_a_task(c: i32) {{
{OWNERS}
{CHOICE}
scope parallel {{
spawn(borrow any) {{ show(any) }}
drop(xs39) // error: borrow-conflict
}}
xs5.push(1)
}}
function outlived(c: i32) {{
{OWNERS}
{CHOICE}
{{
const inner: Vec<i32> = [1]
if c < 0 {{ any = inner }} // error: borrow-escapes
any = any[0..]
}}
show(any)
}}
function handles_leave() {{
scope parallel {{
var outer = Vec<Task<i32>>.new()
for handle in move outer {{ _ = handle.join() }}
scope parallel {{
var handles = Vec<Task<i32>>.new()
{SPAWNS}
outer = handles // error: handle-escapes
}}
for handle in move outer {{ _ = handle.join() }}
spawn {{}}
}}
}}
type Wide = {{ {FIELDS} }}
type All = {{ before: Vec<i32>, inner: Wide, after: Vec<i32> }}
function one_field(inout all: All) {{
{PARTS}
all.before.push(1)
all.after.push(1)
all.inner.f31.push(1) // error: borrow-conflict
{WRITES}
}}""")
