"""Prints one long function, with a mark on each line that must be diagnosed."""

COUNT = 300

print("""error Boom {}
type Ticket = linear { id: i32 }
function redeem(t: Ticket) { const Ticket { id } = t }
function risky() effects [fail<Boom>] {}
function eat(xs: Vec<i32>) {}
function show(xs: View<i32>) {}
function long(c: Bool) effects [alloc, fail<Boom>] {""")
for i in range(COUNT):
    print(f"const t{i} = Ticket {{ id: {i} }}; errdefer redeem(t{i})")
    print(f"var xs{i}: Vec<i32> = [{i}]; const part{i} = xs{i}[0..]; check risky()")
print("while c {")
for i in range(COUNT):
    print(f"if c {{ show(part{i}) }} else {{ continue }}")
print("xs17.push(1) // error: borrow-conflict\n}")
for i in range(COUNT):
    print(f"redeem(t{i}); if c {{ eat(xs{i}) }}; check risky()")
print("show(xs211) // error: use-after-move\n}")
