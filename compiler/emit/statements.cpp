// Lists of statements, and the simple ones.

#include "emit/writer.hpp"

#include <algorithm>

namespace collet::emit {

using ir::Kind;

void Writer::statements(Statements list, const Tail* tail) {
  for (; !list.empty() && exits_.reachable; list = list.subspan(1)) {
    const ir::Statement& next = *list[0];
    code_.at(next.span);
    if (const auto* defer = next.get<ir::Defer>(); defer != nullptr && !armed_.contains(defer)) {
      defer_region(list);
      return;
    }
    if (const std::optional<Statements> otherwise = otherwise_of(list, tail)) {
      branch(next.as<ir::Branch>(), *otherwise, tail);
      return;
    }
    statement(next, is_idle(list.subspan(1)) ? tail : nullptr);
  }
}

void Writer::block(Statements list, const Tail* tail) {
  locals_.enter();
  exits_.reachable = true;
  statements(list, tail);
  locals_.leave();
}

void Writer::block(const ir::Block& body, const Tail* tail) {
  const Span outer_end = block_end_;
  if (body.span.known()) block_end_ = body.span.last_character();
  block(body.statements, tail);
  if (body.span.known()) code_.at(block_end_);
  block_end_ = outer_end;
}

bool Writer::is_implied(const ir::Statement& exit, const Tail* tail) {
  const auto* jump = exit.get<ir::Jump>();
  for (; tail != nullptr; tail = tail->outer) {
    if (exit.kind == Kind::return_from && tail->is_function_end) return true;
    if (jump != nullptr && jump->target == tail->target &&
        jump->is_continue == (tail->target->kind != Kind::nested))
      return true;
  }
  return false;
}

void Writer::statement(const ir::Statement& next, const Tail* tail) {
  exits_.begin_statement(next);
  if (ir::waits(next)) values_.reach(next.span);
  switch (next.kind) {
  case Kind::declare: locals_.declare(next.as<ir::Declare>().local); break;
  case Kind::define: {
    const auto& define = next.as<ir::Define>();
    const Typing typing = folding_.is_folded(define.local) ? Typing::exact : Typing::converted;
    locals_.define(define.local, values_.value(define.value, typing));
    break;
  }
  case Kind::lend: break;
  case Kind::assign: assign(next.as<ir::Assign>()); break;
  case Kind::rebind:
    locals_.define(next.as<ir::Rebind>().local, values_.operand(next.as<ir::Rebind>().target));
    break;
  case Kind::evaluate: values_.discard(next.as<ir::Evaluate>().value); break;
  case Kind::expire:
  case Kind::dissolve:
    if (!folding_.is_idle(next)) drop(ended_by(next));
    break;
  case Kind::nested: nested(next.as<ir::Nested>(), tail); break;
  case Kind::branch: branch(next.as<ir::Branch>(), next.as<ir::Branch>().otherwise.statements, tail); break;
  case Kind::loop: loop(next.as<ir::Loop>()); break;
  case Kind::for_range: for_range(next.as<ir::ForRange>()); break;
  case Kind::for_each: for_each(next.as<ir::ForEach>()); break;
  case Kind::jump:
    if (!is_implied(next, tail))
      exits_.depart({next.as<ir::Jump>().target, next.as<ir::Jump>().is_continue, 0, {}});
    break;
  case Kind::return_from: return_from(next.as<ir::Return>(), tail); break;
  case Kind::fail: fail(next.as<ir::Fail>()); break;
  case Kind::unreachable:
    code_.line("rt::unreachable({});", values_.site(next.span));
    exits_.reachable = false;
    break;
  case Kind::defer: set_armed(next.as<ir::Defer>(), !next.as<ir::Defer>().starts_disarmed); break;
  case Kind::disarm: set_armed(*next.as<ir::Disarm>().defer, next.as<ir::Disarm>().rearms); break;
  case Kind::deferred_error: deferred_error(next.as<ir::DeferredError>()); break;
  case Kind::parallel: parallel(next.as<ir::Parallel>()); break;
  case Kind::spawn: spawn(next.as<ir::Spawn>()); break;
  case Kind::await: await(next.as<ir::Await>()); break;
  case Kind::timeout: timeout(next.as<ir::Timeout>()); break;
  case Kind::daemon: daemon(next.as<ir::Daemon>()); break;
  case Kind::select: select(next.as<ir::Select>(), tail); break;
  case Kind::guarded: guarded(next.as<ir::Guarded>()); break;
  case Kind::with_context: with_context(next.as<ir::WithContext>()); break;
  case Kind::set_context: {
    const ir::ContextBinding& binding = next.as<ir::SetContext>().binding;
    const std::string& key = subject_.unit.context_key(*binding.variable);
    code_.line("rt::context_set({}, {});", key, values_.operand(binding.value).text);
    break;
  }
  case Kind::emit: emit(next.as<ir::Emit>()); break;
  }
}

void Writer::drop(ir::LocalId local) {
  const ir::Local& declared = subject_.function.locals[local];
  const bool is_task = declared.role == ir::Role::future || declared.role == ir::Role::future_list;
  if (locals_.is_reference(local) || (!is_task && subject_.drop(declared.type) == Drop::nothing)) return;
  code_.line("rt::drop({});", locals_.read(local).text);
}

void Writer::assign(const ir::Assign& assign) {
  const ir::Value& value = assign.value;
  std::string text = values_.value(value, Typing::converted).text;
  if (locals_.is_left_out(assign.place.local)) return;
  // The old value is dropped last: the new one may come out of it, and a callee's drops come first.
  const bool is_plain = value.operation == ir::Operation::use || value.operation == ir::Operation::widen;
  const bool may_overlap =
      is_plain && value.operands[0].place.local == assign.place.local && !subject_.is_copy(value.type);
  if (may_overlap || (subject_.drops_an_argument(value) && subject_.drop(value.type) == Drop::visible)) {
    const std::string name = locals_.temporary();
    code_.line("{} {} = {};", subject_.spell(value.type), name, text);
    text = moved(name);
  } else if (text.starts_with("co_await ")) {
    text = moved(values_.await(text.substr(text.find(' ') + 1)));
  }
  const std::string target = values_.target(assign.place).text;
  if (target == text) text = subject_.spell(value.type) + "(" + text + ")";
  code_.line("{} = {};", target, text);
}

void Writer::return_from(const ir::Return& exit, const Tail* tail) {
  if (is_implied(exit, tail)) return;
  std::vector<Exits::Unstored> unstored;
  unstored.reserve(exit.late_parts.size());
  for (const ir::LatePart& part : exit.late_parts)
    unstored.push_back(
        {part.after, part.source.place.local, values_.member(subject_.instance.result, part.gap)});
  const bool is_all_late = !unstored.empty() && unstored[0].member.empty();
  const ir::Operand& value = exit.value;
  std::string text;
  if (!is_empty(subject_.instance.result) && !is_all_late) {
    // C++ moves from a returned local by itself.
    const bool is_moved_anyway = value.use != ir::Use::constant && value.place.steps.empty() &&
                                 !exits_.has_cleanup() && subject_.instance.convention == Convention::plain;
    text = is_moved_anyway ? locals_.read(value.place.local).text
                           : values_.operand(value, Typing::converted).text;
    if (is_empty(subject_.type(value.type))) text = "{}";
  }
  exits_.succeed(text, exit.waiting_scopes, std::move(unstored));
}

void Writer::fail(const ir::Fail& exit) {
  std::string error = values_.operand(exit.error).text;
  if (!exit.conversions.empty())
    error = fmt::format("app::{}({}, {})",
                        subject_.unit.name_of(subject_.unit.mono.converter(subject_.instance, exit)), error,
                        values_.site(exit.span));
  for (const ir::Frame& frame : exit.frames)
    error += fmt::format(".with_frame({}, {})", quoted(frame.key), values_.operand(frame.text).text);
  exits_.fail(error, exit.is_return);
}

void Writer::deferred_error(const ir::DeferredError& error) {
  const std::vector<Type> possible = sema::members(subject_.type(error.error.type));
  std::vector<Type> declared = sema::members(subject_.type(error.declared));
  std::erase_if(declared, [&](Type member) { return std::ranges::find(possible, member) == possible.end(); });
  // It is not moved, since the test reads it in the same call.
  ir::Operand lent = error.error;
  lent.use = ir::Use::borrow;
  const Expression text = values_.operand(lent);
  exits_.deferred_error(text.text,
                        declared.size() == possible.size() ? "true" : values_.is_one_of(text, declared).text);
}

} // namespace collet::emit
