#pragma once

#include "sema/infer/calls.hpp"
#include "sema/infer/patterns.hpp"

namespace collet::sema {

class Expressions;

/// A call in a place where it may be a task: `task` if it is one, else the ordinary `value`.
struct Started {
  Spawn* task = nullptr;
  Expression* value = nullptr;
};

/// The call in `f(…)` or `check f(…)`.
inline const syntax::Call* call_in(const syntax::Expression& written) {
  const auto* check = written.get<syntax::Check>();
  return (check ? *check->operand : written).get<syntax::Call>();
}

/// Types the concurrent constructs, and decides which calls are tasks.
class Tasks : Builder {
public:
  Tasks(const Builder& builder, Locals& locals, Meanings& meanings, Conversions& conversions, Frames& frames,
        Patterns& patterns, Calls& calls, Expressions& expressions)
      : Builder(builder), locals_(locals), meanings_(meanings), conversions_(conversions), frames_(frames),
        patterns_(patterns), calls_(calls), expressions_(expressions) {}

  // scopes.cpp
  Expression* parallel(const syntax::Scope& written, const Target& target);
  Expression* timeout(const syntax::Scope& written, const Target& target);
  Expression* guarded(const syntax::Guarded& written, const Target& target);
  Expression* select(const syntax::Select& written, const Target& target);
  Expression* with_context(const syntax::WithContext& written, const Target& target);
  Expression* set_context(const syntax::Assignment& written, const syntax::Member& target);
  Expression* emit(const syntax::Emit& written);

  // spawn.cpp
  Expression* spawn(const syntax::Spawn& written, const Target& target);
  Expression* daemon(const syntax::Spawn& written);

  // call_tasks.cpp
  /// A statement directly in a parallel block, if it has a form that may start a task; else null.
  Expression* scope_statement(Written& written, const Target& target, Enclosure& scope);

private:
  // scopes.cpp
  /// The position in `words` of the bare name `written`; reports anything else.
  std::optional<std::size_t> keyword(Written& written, std::span<const std::string_view> words);
  bool is_new_option(const syntax::Field& option, const std::vector<syntax::Field>& all,
                     std::span<const std::string_view> known);
  void scope_options(const syntax::Scope& written, Parallel& scope);
  void listener(const syntax::Handler& written, Enclosure& scope);
  void fail_handler(const syntax::Handler& written, const Enclosure& scope, const Target& target);

  // spawn.cpp
  void list_captures(const syntax::Spawn& written, Body& body);
  Body* task_body(const syntax::Spawn& written, Type result, bool discards);
  Expression* dependency(Written& written, std::vector<Type>& errors);
  void spawn_option(const syntax::Field& option, Spawn& task, std::vector<Type>& errors);
  void crash_policy(Written& written, Daemon& daemon);

  // call_tasks.cpp
  void call_task(Spawn& task, Call& call, const syntax::Check* check);
  void map_tasks(Spawn& task, Call& map, const syntax::Check* check);
  void join_scope(Spawn& task, Parallel& scope, bool is_awaited);
  void drop_value(Body& task);
  Started start_call(Written& written, Type hint, Enclosure& scope, bool any_call);
  Expression* await(Spawn* task, syntax::Name name);
  Expression* race_entry(Written& written, Enclosure& scope);
  Expression* bound_call(const syntax::Binding& written, Enclosure& scope);
  Expression* spliced(Spawn* task, Expression* value);

  Locals& locals_;
  Meanings& meanings_;
  Conversions& conversions_;
  Frames& frames_;
  Patterns& patterns_;
  Calls& calls_;
  Expressions& expressions_;
};

} // namespace collet::sema
