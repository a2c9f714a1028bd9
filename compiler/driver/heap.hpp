#pragma once

namespace collet::driver {

/// Lets the heap grow in large steps. Call it on the thread that compiles, before that allocates anything.
void prepare_heap();

} // namespace collet::driver
