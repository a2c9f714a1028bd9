#pragma once

#include "sema/tree.hpp"
#include <llvm/Support/DJB.h>

namespace collet::sema {

struct Local {
  Variable* variable = nullptr;
  std::size_t depth = 0;    ///< of the frame that declares it
  std::size_t shadowed = 0; ///< the position of the local that it hides, counted from 1
};

/// Names are so short that the simplest hash is the quickest.
struct ShortName : llvm::DenseMapInfo<llvm::StringRef> {
  static unsigned getHashValue(llvm::StringRef name) { // NOLINT(readability-identifier-naming)
    const std::uint64_t hash = llvm::djbHash(name) * 0x9E3779B97F4A7C15ULL;
    return static_cast<unsigned>(hash >> 32U);
  }
};

/// The local variables that are in scope.
class Locals {
public:
  explicit Locals(Occurrences& occurrences) : occurrences_(occurrences) {}

  void declare(Variable* variable) {
    std::size_t& latest = latest_[variable->name];
    all_.push_back({variable, depth, latest});
    latest = all_.size();
    if (!variable->name.empty()) occurrences_.add(variable->span, SymbolKind::variable, variable->span);
  }
  /// Keeps only the oldest `count`.
  void forget(std::size_t count) {
    for (; all_.size() > count; all_.pop_back()) latest_[all_.back().variable->name] = all_.back().shadowed;
  }
  [[nodiscard]] const Local* find(std::string_view name) const {
    const std::size_t latest = latest_.lookup(name);
    return latest == 0 ? nullptr : &all_[latest - 1];
  }
  [[nodiscard]] std::size_t size() const { return all_.size(); }
  [[nodiscard]] std::span<const Local> all() const { return all_; }

  std::size_t depth = 0; ///< of the innermost frame

private:
  Occurrences& occurrences_;
  llvm::SmallVector<Local, 16> all_;                                        ///< oldest first
  llvm::SmallDenseMap<llvm::StringRef, std::size_t, 32, ShortName> latest_; ///< positions, counted from 1
};

} // namespace collet::sema
