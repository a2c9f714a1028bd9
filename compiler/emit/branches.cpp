// Branches, blocks and loops.

#include "emit/writer.hpp"

#include <algorithm>

namespace collet::emit {
namespace {

using ir::Kind;

/// C++ compilers parse `else if` by recursion, and limit the depth of braces. Longer chains use `goto`.
constexpr std::size_t longest_chain = 64;
constexpr std::size_t deepest_chain = 3;

bool only_breaks(const ir::Block& block, const ir::Statement& loop) {
  const auto* jump = block.statements.size() == 1 ? block.statements[0]->get<ir::Jump>() : nullptr;
  return jump != nullptr && jump->target == &loop && !jump->is_continue;
}

/// Whether each round begins by waiting, which C++ counts as progress.
bool always_waits(Statements body) {
  for (const ir::Statement* statement : body) {
    const ir::Value* value = value_of(*statement);
    if (ir::waits(*statement) || (value && ir::is_call(*value) && value->effects->suspends())) return true;
    if (!value && !parts_of(*statement).blocks.empty()) break;
  }
  return false;
}

} // namespace

bool Writer::is_idle(Statements list) const {
  return std::ranges::all_of(list, [&](const ir::Statement* next) { return folding_.is_idle(*next); });
}

bool Writer::is_silent(Statements list) const {
  return std::ranges::all_of(list, [&](const ir::Statement* next) { return folding_.is_silent(*next); });
}

/// If `list` is one branch, gives its other side. What follows a branch that jumps to the end counts as that.
std::optional<Statements> Writer::otherwise_of(Statements list, const Tail* tail) const {
  const auto* branch = list[0]->get<ir::Branch>();
  if (branch == nullptr) return std::nullopt;
  if (is_idle(list.subspan(1))) return branch->otherwise.statements;
  const std::vector<ir::Statement*>& then = branch->then.statements;
  const auto* jump = then.empty() ? nullptr : then.back()->get<ir::Jump>();
  if (jump != nullptr && !jump->is_continue && is_implied(*jump, tail) &&
      is_idle(branch->otherwise.statements))
    return list.subspan(1);
  return std::nullopt;
}

Writer::Chain Writer::chain_from(const ir::Branch& first, Statements otherwise, const Tail* tail) const {
  Chain chain{{{{}, &first}}, otherwise};
  for (std::size_t position = 0; position < chain.otherwise.size();) {
    const Statements rest = chain.otherwise.subspan(position);
    if (rest[0]->kind == Kind::defer) break;
    if (const std::optional<Statements> next = otherwise_of(rest, tail)) {
      chain.links.push_back({chain.otherwise.first(position), &rest[0]->as<ir::Branch>()});
      chain.otherwise = *next;
      position = 0;
    } else {
      ++position;
    }
  }
  return chain;
}

void Writer::branch(const ir::Branch& first, Statements otherwise, const Tail* tail) {
  if (is_idle(first.then.statements) && !is_idle(otherwise)) {
    code_.open("if (" + values_.test(first.test, true).text + ")");
    block(otherwise, tail);
    code_.close();
    exits_.reachable = true;
    return;
  }
  const Chain chain = chain_from(first, otherwise, tail);
  const auto depth =
      std::ranges::count_if(chain.links, [&](const Link& link) { return !is_silent(link.before); });
  if (chain.links.size() > longest_chain || static_cast<std::size_t>(depth) > deepest_chain)
    flat_chain(chain, tail);
  else
    nested_chain(chain, tail);
}

void Writer::nested_chain(const Chain& chain, const Tail* tail) {
  bool falls_through = false;
  std::size_t open_blocks = 0;
  for (const Link& link : chain.links) {
    const bool is_first = &link == chain.links.data();
    const bool continues = !is_first && is_silent(link.before);
    if (!is_first && !continues) {
      code_.reopen("else");
      locals_.enter();
      ++open_blocks;
    }
    exits_.reachable = true;
    statements(link.before, nullptr);
    code_.at(link.branch->span);
    if (!exits_.reachable) {
      code_.open();
      break;
    }
    const std::string head = "if (" + values_.test(link.branch->test).text + ")";
    continues ? code_.reopen("else " + head) : static_cast<void>(code_.open(head));
    block(link.branch->then, tail);
    falls_through |= exits_.reachable;
    if (&link != &chain.links.back()) continue;
    if (!is_idle(chain.otherwise)) code_.reopen("else");
    block(chain.otherwise, tail);
    falls_through |= exits_.reachable;
  }
  code_.close();
  for (; open_blocks > 0; --open_blocks) {
    locals_.leave();
    code_.close();
  }
  exits_.reachable = falls_through;
}

void Writer::flat_chain(const Chain& chain, const Tail* tail) {
  std::string label;
  code_.open();
  locals_.enter();
  for (const Link& link : chain.links) {
    statements(link.before, nullptr);
    if (!exits_.reachable) break;
    code_.at(link.branch->span);
    code_.open("if (" + values_.test(link.branch->test).text + ")");
    block(link.branch->then, tail);
    if (exits_.reachable && label.empty()) label = exits_.new_label("done");
    if (exits_.reachable) code_.line("goto {};", label);
    code_.close();
    exits_.reachable = true;
  }
  statements(chain.otherwise, tail);
  locals_.leave();
  code_.close();
  if (!label.empty()) code_.label(label);
  exits_.reachable |= !label.empty();
}

void Writer::nested(const ir::Nested& nested, const Tail* tail) {
  const Tail own{tail, &nested};
  const Code::Mark head = code_.reserve();
  const Span outer_end =
      std::exchange(block_end_, nested.body.span.known() ? nested.body.span.last_character() : block_end_);
  exits_.enter_target(nested);
  locals_.enter();
  statements(nested.body.statements, &own);
  if (locals_.leave()) {
    code_.fill_open(head);
    code_.at(block_end_);
    code_.close();
  }
  block_end_ = outer_end;
  const Exits::Target target = exits_.leave_target();
  if (!target.end_label.empty()) code_.label(target.end_label);
  exits_.reachable |= target.is_left;
}

/// Writes the body and the closing brace, and leaves the scope of the loop's variables.
void Writer::loop_body(const ir::Statement& loop, Statements body, Span end, bool can_end) {
  const Tail tail{nullptr, &loop};
  const Code::Mark inner = code_.reserve();
  const Span outer_end = std::exchange(block_end_, end.known() ? end.last_character() : block_end_);
  exits_.enter_target(loop);
  block(body, &tail);
  const Exits::Target target = exits_.leave_target();
  code_.at(std::exchange(block_end_, outer_end));
  if (!target.next_label.empty()) {
    code_.fill_open(inner);
    code_.close();
    code_.label(target.next_label);
  }
  locals_.leave();
  code_.close();
  if (!target.end_label.empty()) code_.label(target.end_label);
  exits_.reachable = can_end || target.is_left;
}

void Writer::loop(const ir::Loop& loop) {
  Statements body = loop.body.statements;
  std::string condition = "true";
  const auto first =
      std::ranges::find_if_not(body, [&](const ir::Statement* next) { return folding_.is_silent(*next); });
  const auto* branch = first == body.end() ? nullptr : (*first)->get<ir::Branch>();
  const bool leaves_if =
      branch != nullptr && only_breaks(branch->then, loop) && is_idle(branch->otherwise.statements);
  const bool leaves_unless =
      branch != nullptr && only_breaks(branch->otherwise, loop) && is_idle(branch->then.statements);
  locals_.enter();
  if (leaves_if || leaves_unless) {
    statements({body.begin(), first}, nullptr);
    code_.at(branch->span);
    condition = values_.test(branch->test, leaves_if).text;
    body = {first + 1, body.end()};
  }
  code_.open("while (" + condition + ")");
  if (!always_waits(body)) code_.write("rt::progress();");
  loop_body(loop, body, loop.body.span, condition != "true");
}

void Writer::for_range(const ir::ForRange& loop) {
  const std::string low = values_.operand(loop.low, Typing::converted).text;
  std::string high = values_.operand(loop.high, Typing::converted).grouped();
  // Counting up to the type's greatest value must not overflow, so an inclusive loop ends on a flag.
  const bool is_fixed = loop.high.use == ir::Use::constant;
  if (loop.inclusive) code_.open();
  locals_.enter();
  std::string start = locals_.introduce(loop.counter) + " = " + low;
  const std::string& counter = locals_.name(loop.counter);
  if (!is_fixed || loop.inclusive) {
    const std::string bound = locals_.fresh(loop.inclusive ? "last" : "end");
    start += ", " + bound + " = " + std::exchange(high, bound);
  }
  if (loop.inclusive) {
    code_.write(start + ";");
    code_.open(fmt::format("for (bool {0} = {1} <= {2}; {0}; {0} = rt::advance({1}, {2}))",
                           locals_.fresh("more"), counter, high));
  } else {
    code_.open(fmt::format("for ({0}; {1} < {2}; ++{1})", start, counter, high));
  }
  loop_body(loop, loop.body.statements, loop.body.span, true);
  if (loop.inclusive) code_.close();
}

void Writer::for_each(const ir::ForEach& loop) {
  ir::Operand lent = loop.subject;
  lent.use = ir::Use::borrow;
  const Type type = subject_.type(lent.type);
  const bool takes = consumes(loop.subject) && subject_.drop(subject_.type_of(loop.element)) != Drop::nothing;
  const bool changes = takes || subject_.function.locals[loop.element].storage == ir::Storage::exclusive;
  const Expression whole = values_.operand(lent);
  locals_.enter();
  std::string element;
  const bool is_sequence = type->is(sema::TypeKind::view) || type->is(sema::TypeKind::array) ||
                           type->is(subject_.unit.prelude.vec);
  const std::string view = fmt::format("rt::{}({})", changes ? "view_mut" : "view", whole.text);
  if (is_sequence && !takes && !locals_.is_left_out(loop.element)) {
    const std::string variable = locals_.introduce(loop.element);
    locals_.set_declaration(loop.element, code_.open(fmt::format("for ({} : {})", variable, view)));
  } else {
    const std::string position = locals_.fresh("position");
    code_.open(
        fmt::format("for (usize {0} = {1}.next_slot(0); {0} < {1}.slot_end(); {0} = {1}.next_slot({0} + 1))",
                    position, whole.grouped()));
    element = whole.grouped() + ".slot(" + position + ")";
    locals_.define(loop.element, {takes ? moved(element) : element});
  }
  loop_body(loop, loop.body.statements, loop.body.span, true);
}

} // namespace collet::emit
