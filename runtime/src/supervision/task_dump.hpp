// The live task tree as text.
#pragma once

#include "supervision/engine_state.hpp"

namespace collet::detail {

/// A line for each task, and for each blocked one what it waits for and the calls that led there.
/// It is safe while the tasks run. A very large tree is cut short.
String dump_tasks(EngineState& engine);

} // namespace collet::detail
