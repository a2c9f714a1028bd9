#pragma once

#include "sema/tree.hpp"
#include <llvm/ADT/STLFunctionalExtras.h>

namespace collet::sema {

/// Visits the expressions directly inside `expression`, with those of the bodies that it holds but not those
/// of its patterns. The visitor may replace any of them, except a scope's block and an arm's call in a
/// `select`.
void for_each_child(Expression& expression, llvm::function_ref<void(Expression*&)> visit);

} // namespace collet::sema
