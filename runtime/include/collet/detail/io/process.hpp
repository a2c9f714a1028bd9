// Child processes and the environment. Every failure is an `IoError`.
#pragma once

#include "collet/detail/io/owner.hpp"
#include "collet/detail/jobs/async.hpp"
#include "collet/detail/values/vec.hpp"

namespace collet::detail {

using Variable = Tuple<String, String>;

struct Command {
  Vec<String> argv{};
  Maybe<String> directory{};
  /// Later ones replace earlier ones.
  Vec<Variable> variables{};
  bool inherits_environment = true;
  Vec<u8> input{};

  static Command make(View<const String> argv);
  Command in_directory(String path) &&;
  Command with_variable(String name, String value) &&;
  Command without_environment() &&;
  Command with_input(View<const u8> bytes) &&;

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Command");
    visitor.field("argv", self.argv...);
    visitor.field("dir", self.directory...);
    visitor.field("env", self.variables...);
    visitor.field("inherits_env", self.inherits_environment...);
    visitor.field("input", self.input...);
  }
};

struct OutputLine {
  String text{};
  bool is_stderr{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("OutputLine");
    visitor.field("text", self.text...);
    visitor.field("is_stderr", self.is_stderr...);
  }
};

class RunningChild;
void destroy_owned(RunningChild* child) noexcept;

/// A child in a process group of its own, for use by one task.
/// Dropping it before `wait` or `stop` has ended kills the group outright.
struct Child {
  static Async<Child> start(const Command& command);

  /// None once both outputs are closed.
  Async<Maybe<OutputLine>> next_line() const;
  /// The rest of standard output and standard error.
  Async<Tuple<String, String>> read_all() const;
  /// The exit status, or 128 plus the number of the signal that killed it.
  Async<i32> wait() const;
  /// Unless `wait` has ended: asks the group to end, then kills it, and reaps the child. Call it shielded.
  Async<Unit> stop() const;

  Owner<RunningChild> running;
};

Maybe<String> environment_variable(const String& name);
Vec<Variable> environment_variables();
i32 process_id();

} // namespace collet::detail
