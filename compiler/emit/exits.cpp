#include "emit/exits.hpp"

#include <algorithm>
#include <ranges>

namespace collet::emit {

void Exits::begin_function() {
  result_declaration_ = code_.reserve();
  result_name_ = locals_.fresh("returned");
}

void Exits::end_function() {
  if (reachable && !subject_.instance.returns_void()) code_.write("rt::unreachable(nullptr);");
  // Only its statements make a function a coroutine.
  if (subject_.instance.convention == Convention::async && !has_returned_)
    code_.write("co_return rt::Failure{};");
}

void Exits::begin_statement(const ir::Statement& statement) {
  // A block's first `Defer` is written inside the `try` that it opens.
  assert(statement.kind == ir::Kind::defer || (statement.cleanup != nullptr) == has_cleanup());
  listed_ = statement.exits;
}

const std::string& Exits::stored_result() {
  code_.fill(result_declaration_,
             fmt::format("{} {}{{}};", subject_.spell(subject_.instance.result), result_name_));
  return result_name_;
}

void Exits::enter_target(const ir::Statement& statement) {
  targets_.push_back({&statement, cleanups_.size(), "", "", false});
}

Exits::Target Exits::leave_target() {
  Target target = std::move(targets_.back());
  targets_.pop_back();
  return target;
}

void Exits::go_to(std::string& label, std::string_view wanted) {
  if (label.empty()) label = new_label(wanted);
  code_.line("goto {};", label);
  reachable = false;
}

void Exits::go_to_cleanup() {
  Cleanup& cleanup = cleanups_.back();
  go_to(cleanup.label, cleanup.kind == CleanupKind::defer_body ? "deferred" : "cleanup");
}

void Exits::begin_protection(Cleanup cleanup) {
  cleanups_.push_back(std::move(cleanup));
  code_.open("try");
  locals_.enter();
}

Exits::Cleanup Exits::end_protection() {
  Cleanup cleanup = std::move(cleanups_.back());
  cleanups_.pop_back();
  locals_.leave();
  code_.reopen("catch (...)");
  code_.line("{}.{}(rt::caught());", cleanup.exit,
             cleanup.kind == CleanupKind::defer_body ? "deferred_panic" : "fail");
  code_.close();
  if (!cleanup.label.empty()) code_.label(cleanup.label);
  reachable = true;
  return cleanup;
}

void Exits::resume(const Cleanup& cleanup, bool falls_through) {
  // A panic may be any block's exit. What is left over needs no test.
  std::size_t left = cleanup.departures.size() + 1;
  const auto when = [&](const std::string& condition, const auto& leave) {
    const bool needs_test = --left > 0 || falls_through;
    if (needs_test) code_.open("if (" + condition + ")");
    leave();
    if (needs_test) code_.close();
    reachable = needs_test;
  };
  when(cleanup.exit + ".failed()", [&] {
    drop_replaced_return(cleanup);
    forward_failure(cleanup.exit);
  });
  for (std::size_t index = 0; index < cleanup.departures.size(); ++index) {
    Departure departure = cleanup.departures[index];
    if (cleanup.kind == CleanupKind::parallel && departure.waiting_scopes > 0) --departure.waiting_scopes;
    when(fmt::format("{}.jump == {}", cleanup.exit, index + 1), [&] { depart(departure); });
  }
}

void Exits::store_returns_after(const ir::Defer& defer, Cleanup& cleanup) {
  for (std::size_t index = 0; index < cleanup.departures.size(); ++index) {
    std::vector<Unstored>& unstored = cleanup.departures[index].unstored;
    for (const Unstored& part : unstored)
      if (part.after == &defer)
        code_.line("if (!{0}.failed() && {0}.jump == {1}) {2}{3} = {4};", cleanup.exit, index + 1,
                   stored_result(), part.member, moved(locals_.read(part.local).text));
    std::erase_if(unstored, [&](const Unstored& part) { return part.after == &defer; });
  }
}

void Exits::drop_replaced_return(const Cleanup& cleanup) {
  const auto is_stored = [](const Departure& departure) {
    return !departure.target && (departure.unstored.empty() || !departure.unstored[0].member.empty());
  };
  if (subject_.drop(subject_.instance.result) == Drop::visible &&
      std::ranges::any_of(cleanup.departures, is_stored))
    code_.line("rt::drop({});", stored_result());
}

void Exits::depart(const Departure& departure) {
  auto outward = std::views::reverse(targets_);
  const auto target = std::ranges::find(outward, departure.target, &Target::statement);
  if (cleanups_.size() > (departure.target != nullptr ? target->cleanup_depth : 0)) {
    Cleanup& cleanup = cleanups_.back();
    auto known = std::ranges::find(cleanup.departures, departure);
    if (known == cleanup.departures.end()) known = cleanup.departures.insert(known, departure);
    const bool waits = cleanup.kind == CleanupKind::parallel && departure.waiting_scopes > 0;
    code_.line("{}.{}({});", cleanup.exit, waits ? "leave_waiting" : "leave",
               known - cleanup.departures.begin() + 1);
    go_to_cleanup();
  } else if (departure.target != nullptr) {
    jump(departure, *target);
  } else if (is_empty(subject_.instance.result)) {
    return_now("");
  } else {
    return_now(subject_.instance.convention == Convention::plain ? stored_result() : moved(stored_result()));
  }
}

void Exits::jump(const Departure& departure, Target& target) {
  auto outward = std::views::reverse(targets_);
  const auto loop = std::ranges::find_if(
      outward, [](const Target& inner) { return inner.statement->kind != ir::Kind::nested; });
  target.is_left |= !departure.is_continue;
  if (loop != outward.end() && &*loop == &target)
    code_.write(departure.is_continue ? "continue;" : "break;");
  else if (departure.is_continue)
    go_to(target.next_label, "next");
  else
    go_to(target.end_label, "done");
  reachable = false;
}

void Exits::return_now(const std::string& value) {
  const Instance& instance = subject_.instance;
  if (instance.convention == Convention::plain)
    code_.write(value.empty() ? "return;" : "return " + value + ";");
  else
    code_.line("{} rt::Result<{}>::ok({});",
               instance.convention == Convention::async ? "co_return" : "return",
               subject_.spell(instance.result), value.empty() ? "{}" : value);
  has_returned_ = true;
  reachable = false;
}

void Exits::succeed(const std::string& value, std::uint32_t waiting_scopes, std::vector<Unstored> unstored) {
  if (cleanups_.empty()) {
    return_now(value);
    return;
  }
  if (!value.empty()) code_.line("{} = {};", stored_result(), value);
  depart({.waiting_scopes = waiting_scopes, .unstored = std::move(unstored)});
}

void Exits::fail(const std::string& error, bool is_return) {
  reachable = false;
  if (!cleanups_.empty()) {
    const Cleanup& cleanup = cleanups_.back();
    if (cleanup.kind == CleanupKind::defer_body)
      code_.line("rt::fail_in_defer({}, {}, {});", cleanup.exit, error, cleanup.may_fail);
    else
      code_.line("{}.{}({});", cleanup.exit, is_return ? "return_error" : "fail", error);
    go_to_cleanup();
    return;
  }
  has_returned_ = true;
  switch (subject_.instance.convention) {
  case Convention::plain: code_.line("rt::rethrow({});", error); break;
  case Convention::result: code_.line("return rt::fail({});", error); break;
  case Convention::async: code_.line("co_return rt::fail({});", error); break;
  }
}

void Exits::fail_if(const std::string& condition, const std::string& error) {
  code_.open("if (" + condition + ")");
  fail(error);
  code_.close();
  reachable = true;
}

void Exits::forward_failure(const std::string& exit) {
  const std::string error = moved(exit + ".error");
  if (cleanups_.empty() && subject_.instance.convention == Convention::result) {
    code_.line("return rt::fail_or_rethrow({});", error);
  } else if (cleanups_.empty() || cleanups_.back().kind == CleanupKind::defer_body) {
    fail(error);
  } else {
    code_.line("{} = {};", cleanups_.back().exit, moved(exit));
    go_to_cleanup();
  }
}

void Exits::deferred_error(const std::string& error, const std::string& is_declared) {
  auto outward = std::views::reverse(cleanups_);
  const Cleanup& body = *std::ranges::find(outward, CleanupKind::defer_body, &Cleanup::kind);
  const bool is_certain = body.may_fail == "true" || is_declared == "false";
  code_.line("{}.deferred_error({}, {});", body.exit, error,
             is_certain ? is_declared : fmt::format("{} && ({})", body.may_fail, is_declared));
}

} // namespace collet::emit
