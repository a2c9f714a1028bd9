#pragma once

// Jumps, returns and failures. One that meets no cleanup is a plain C++ statement. Any other is noted in the
// `rt::Exit` of the innermost cleanup, which runs and then sends it on.

#include "emit/locals.hpp"

namespace collet::emit {

class Exits {
public:
  /// A part of a return's value that an `errdefer` may still consume.
  struct Unstored {
    const ir::Defer* after = nullptr;
    ir::LocalId local = ir::no_local;
    std::string member; ///< follows the result's name; empty for the whole

    friend bool operator==(const Unstored&, const Unstored&) = default;
  };

  /// A jump or a return on its way.
  struct Departure {
    const ir::Statement* target = nullptr; ///< null for a return
    bool is_continue = false;
    std::uint32_t waiting_scopes = 0;
    std::vector<Unstored> unstored;

    friend bool operator==(const Departure&, const Departure&) = default;
  };

  enum class CleanupKind : std::uint8_t { plain, parallel, defer_body };
  struct Cleanup {
    CleanupKind kind = CleanupKind::plain;
    std::string exit;              ///< for a defer's body, that of the block which the defer belongs to
    std::string may_fail = "true"; ///< for a defer's body: whether its error can still become the result
    std::string label;
    std::vector<Departure> departures; ///< numbered from 1
  };

  /// A loop or a `Nested`, with the labels that were needed to leave or continue it.
  struct Target {
    const ir::Statement* statement = nullptr;
    std::size_t cleanup_depth = 0;
    std::string end_label;
    std::string next_label;
    bool is_left = false;
  };

  Exits(const Subject& subject, Locals& locals, Code& code)
      : subject_(subject), locals_(locals), code_(code) {}

  /// Whether control can get to the next line. Each exit clears it.
  bool reachable = true;

  void begin_statement(const ir::Statement& statement);
  /// Whether the IR lets the current statement unwind.
  [[nodiscard]] bool may_unwind() const { return listed_.unwinds(); }

  std::string new_label(std::string_view wanted) { return labels_.claim(wanted); }
  void enter_target(const ir::Statement& statement);
  Target leave_target();

  /// Opens a `try` block, all of whose exits lead to the code after `end_protection`.
  void begin_protection(Cleanup cleanup);
  Cleanup end_protection();
  /// After the cleanup: sends each exit on. With `falls_through`, there may have been none.
  void resume(const Cleanup& cleanup, bool falls_through);
  /// The pending returns have passed `defer`, so those that waited for it store their values.
  void store_returns_after(const ir::Defer& defer, Cleanup& cleanup);
  /// Drops the value of a return that passed through `cleanup` and was replaced.
  void drop_replaced_return(const Cleanup& cleanup);

  void depart(const Departure& departure);
  /// `value` is empty if the function's result is Unit, or is all `unstored`.
  void succeed(const std::string& value, std::uint32_t waiting_scopes, std::vector<Unstored> unstored);
  void fail(const std::string& error, bool is_return = false);
  void fail_if(const std::string& condition, const std::string& error);
  /// In a defer's body. `is_declared` is a C++ condition.
  void deferred_error(const std::string& error, const std::string& is_declared);

  [[nodiscard]] bool has_cleanup() const { return !cleanups_.empty(); }
  /// Leaves room for the variable that holds a return's value during cleanup.
  void begin_function();
  void end_function();

private:
  void go_to(std::string& label, std::string_view wanted);
  void go_to_cleanup();
  void jump(const Departure& departure, Target& target);
  void return_now(const std::string& value);
  void forward_failure(const std::string& exit);
  const std::string& stored_result();

  const Subject& subject_;
  Locals& locals_;
  Code& code_;
  ir::ExitSet listed_;
  NameScope labels_;
  std::vector<Cleanup> cleanups_;
  std::vector<Target> targets_;
  Code::Mark result_declaration_ = 0;
  std::string result_name_;
  bool has_returned_ = false;
};

} // namespace collet::emit
