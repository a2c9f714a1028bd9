#pragma once

// The second part of checking: the type of each expression, and what each name in it stands for. It reports
// only what keeps it from finding those.

#include "base/graph.hpp"
#include "sema/declare/declarations.hpp"

namespace collet::sema {

/// Infers the bodies of a program's functions, each when it is first needed.
class Bodies {
public:
  explicit Bodies(Declarations& declarations) : declared(declarations) {}

  /// The program's own, and those of the library that they reach; with `whole_library`, all.
  void infer_all(bool whole_library);
  /// Notes that `user` names `function`, whose body is then inferred too. If the function's type depends on
  /// its body, infers that first. `is_checked` tells whether the use is the operand of a `check`.
  void reach(Function& function, const Function& user, Span span, bool is_checked = false);
  /// The value of a constant that is plain arithmetic.
  std::optional<Wide> value_of(const Function& constant);
  /// Whether declarations are still being resolved, and ask for the value of a constant.
  [[nodiscard]] bool is_declaring() const { return is_declaring_; }

  /// Whether `use error` gives this function its errors, if it turns out to raise any.
  [[nodiscard]] bool awaits_default_errors(const Function& function) const {
    return undecided_.contains(&function);
  }
  /// Settles that. Returns false if a recursive call had assumed that it raises none.
  bool decide_default_errors(Function& function, bool raises);

  /// From each of the program's functions to those that it names.
  [[nodiscard]] const Graph& references() const { return references_; }

  Declarations& declared;

private:
  enum class Progress : std::uint8_t { unreached, queued, inferring, inferred };

  void make_room();
  void infer(Function& function);

  bool is_declaring_ = true;
  std::vector<Progress> progress_; ///< by function
  std::deque<Function*> queue_;
  Graph references_;
  /// Functions under `use error`, and whether a recursive call took them to be infallible.
  std::unordered_map<const Function*, bool> undecided_;
  llvm::DenseSet<const Function*> evaluated_; ///< or being evaluated, which ends a cycle
  int demand_depth_ = 0;
};

} // namespace collet::sema
