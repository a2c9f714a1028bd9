// Help for what programmers bring along from C++, Rust, Go and their kin.

#include "syntax/layout.hpp"
#include "syntax/parser.hpp"

#include <fmt/format.h>

#include <array>
#include <span>

namespace collet::syntax {
namespace {

struct Habit {
  std::string_view words; ///< each between spaces
  std::string_view help;
};

constexpr std::array token_habits = {
    Habit{" => ", "an arm is `pattern -> value`, and a closure is `function(x: T) -> U { … }`"},
    Habit{" -> ", "reach a field with `.`"},
    Habit{" ? ", "pass an error on with `check e`, and choose a value with `if c { a } else { b }`"},
    Habit{" ! ", "there are no macros: write `println(…)`; unwrap a value with `match` or `check`"},
    Habit{" = ", "compare with `==`; an assignment is a statement of its own"},
    Habit{" : ", "arguments have no names, and a slice is `xs[a..b]`"},
    Habit{" ; ", "separate the items of a list with `,`"},
    Habit{" & && ", "there are no references: declare the parameter as `borrow x: T` or `inout x: T`"},
    Habit{" ++ ", "`++` joins strings; count with `x += 1`"},
    Habit{" ... ", "a range is `a..b`, or `a..=b` to include the end"},
    Habit{" and ", "write `&&`"},
    Habit{" or ", "write `||`"},
    Habit{" elif elsif ", "write `else if`"},
    Habit{" as ", "convert a number with `i64(x)`; name what a pattern matches with `name as pattern`"},
    Habit{" inout ", "`inout` marks an argument, or the value of a binding"},
    Habit{" else ", "`else` follows the block of an `if`, with no semicolon between"},
    Habit{" throws ", "declare errors with `effects [fail<E>]`"},
};

constexpr std::array statement_habits = {
    Habit{" switch when ", "write `match value { pattern -> result }`"},
    Habit{" case default ", "an arm is `pattern -> result`, and `_` matches the rest"},
    Habit{" do repeat ", "write `loop { …; if done { break } }`"},
    Habit{" try catch ",
          "errors are values: pass one on with `check e`, or `match` it with `ok` and `err` arms"},
    Habit{" throw raise ", "write `return err Name { … }`"},
    Habit{" go async ", "start a task with `spawn`, inside `scope parallel { … }`"},
    Habit{" await co_await ", "a call that suspends is written like any other"},
    Habit{" delete ", "a value is dropped at the end of its block, or by `drop(x)`"},
    Habit{" elif elsif ", "write `else if`"},
    Habit{" foreach ", "write `for x in xs { … }`"},
    Habit{" fn func def struct enum type import pub ",
          "declarations stand at the top level of a file; a local function is `const f = function(…) { … }`"},
};

constexpr std::array declaration_habits = {
    Habit{" struct class record ", "a record is `type Name = { field: Type }`"},
    Habit{" enum union ", "a union is `type Name = | First | Second { field: Type }`"},
    Habit{" impl ", "a method is `function Type.name(borrow self) { … }`"},
    Habit{" trait interface ", "there are no interfaces: use a union, or pass a function"},
    Habit{" use using from include require ", "write `import module { name }`"},
    Habit{" mod module namespace ", "a module is a file: write `import name`"},
    Habit{" var let static ",
          "the top level holds only constants, `const NAME = value`; share state through parameters"},
    Habit{" typedef ", "an alias is `type Name = Type`"},
    Habit{" template ", "type parameters follow the name: `function first<T>(…)`"},
    Habit{" async ", "a function that suspends has no mark but the effect: `effects [suspend]`"},
    Habit{" extern ", "read a header with `import c \"header.h\" { name }`"},
    Habit{" public ", "write `pub`"},
    Habit{" unsafe ", "`unsafe { … }` is a block inside a function"},
    Habit{" int void auto bool double ", "a function is `function name(x: i32) -> i32 { … }`"},
};

std::string_view find_habit(std::span<const Habit> habits, std::string_view word) {
  const std::string spaced = fmt::format(" {} ", word);
  for (const Habit& habit : habits)
    if (habit.words.find(spaced) != std::string_view::npos) return habit.help;
  return {};
}

} // namespace

std::string_view Parser::habit_at_token() const {
  if (peek().after_break && place_ == statement_start_ && (at(equal) || operator_at(place_).precedence > 0))
    return "the line above ended the statement; put the operator at the end of that line";
  if (place_ > 0 && token(place_ - 1).kind == identifier) {
    const std::string_view previous = text(token(place_ - 1));
    if (previous == "new") return "make a value with `Type { … }` or `Type.new(…)`";
    if (previous == "not") return "write `!`";
    if (previous == "mut") return "a variable that changes is `var x`, and such a parameter is `inout x: T`";
    if (previous == "b" && at_literal(LiteralKind::character)) return "a byte is `u8('c')`";
    if (at(literal) && glued(0))
      return "the only prefix of a string is `b`; build text with `format(\"{}\", x)`";
    if (const std::string_view help = find_habit(statement_habits, previous); !help.empty()) return help;
  }
  return find_habit(token_habits, text(peek()));
}

std::string_view Parser::habit_of_statement() const {
  // Further on, the word was a name in good standing.
  if (statement_start_ == nowhere || place_ > after(statement_start_ + 1)) return {};
  return find_habit(statement_habits, text(token(statement_start_)));
}

std::string_view Parser::habit_of_declaration() const { return find_habit(declaration_habits, text(peek())); }

bool Parser::accept_foreign_function_word() {
  if (!(at_word("fn") || at_word("func") || at_word("fun") || at_word("def")) || !at(identifier, 1))
    return false;
  misspelled("function", fmt::format("expected a declaration, found `{}`", text(peek())), "write `function`");
  advance();
  return true;
}

/// `let x = …`, `int x = …` and `x := …`. The name is kept, so that its uses are no further errors.
Expression* Parser::foreign_binding() {
  const Place start = place_;
  const bool is_walrus = at(colon, 1) && at(equal, 2);
  const bool is_let = at_word("let") && (on_line(identifier, 1) ||
                                         (on_line(open_paren, 1) && token(after(place_ + 1)).kind == equal));
  if (!is_walrus && !is_let && !(on_line(identifier, 1) && at(equal, 2))) return nullptr;
  const Span span = is_walrus ? peek(1).span.to(peek(2).span) : peek().span;
  complain(span, fmt::format("`{}` does not declare a variable", is_walrus ? ":=" : text(peek())),
           "write `const name = value`, or `var name = value` if it changes; a type goes after the name: "
           "`var n: i32 = 0`");
  if (!is_walrus) advance();
  if (at(identifier, 1)) accept_word("mut");
  auto* result = arena_.make<Binding>();
  result->is_variable = true;
  result->pattern = pattern();
  skip_statement(start, false);
  if (token(place_ - 1).kind == semicolon) --place_;
  result->value = implied(arena_.make<Invalid>(), start);
  return finish(result, start);
}

/// `x++` and `x--` would otherwise take the next line as their right operand.
void Parser::reject_increment() {
  const bool is_decrement = at(minus) && at(minus, 1) && glued(1);
  if ((!at(plus_plus) && !is_decrement) || !glued(0)) return;
  const Token& next = peek(is_decrement ? 2 : 1);
  const bool ends = next.kind == semicolon || is_closer(next.kind) ||
                    (next.after_break && statement_start_ != nowhere &&
                     column_of(next, source_) <= column_of(token(statement_start_), source_));
  if (!ends) return;
  fail(peek().span.to(peek(is_decrement ? 1 : 0).span),
       is_decrement ? "there is no `--` operator" : "`++` joins strings; it does not count",
       is_decrement ? "write `x -= 1`" : "write `x += 1`");
}

} // namespace collet::syntax
