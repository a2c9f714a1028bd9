#pragma once

#include "sema/types.hpp"

#include <llvm/ADT/DenseMap.h>

namespace collet::sema {

/// How many bytes a value takes at least, without what it keeps on the heap.
class ValueSizes {
public:
  explicit ValueSizes(Types& types) : types_(types) {}

  /// It saturates just past the greatest of the limits.
  std::uint64_t of(Type type);

private:
  Types& types_;
  llvm::DenseMap<Type, std::uint64_t> known_;
};

} // namespace collet::sema
