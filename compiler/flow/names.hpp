#pragma once

#include "flow/graph.hpp"

#include <string>

namespace collet::flow {

/// A place as the source spells it, such as "`a.items[…]`", or `unnamed` if it is part of a temporary.
std::string name_of(const Slot& slot, std::span<const ir::Step> steps, sema::Types& types,
                    std::string_view unnamed = "this value");

} // namespace collet::flow
