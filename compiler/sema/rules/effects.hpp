#pragma once

// That bodies keep to the effects that they are allowed.

#include "sema/effect_graph.hpp"
#include "sema/reporter.hpp"

namespace collet::sema {

void check_effects(const Reporter& reporter, const EffectGraph& graph, Types& types);

} // namespace collet::sema
