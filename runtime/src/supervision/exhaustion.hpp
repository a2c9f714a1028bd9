// The last words of a program that has run out of stack or memory.
#pragma once

namespace collet::detail {

/// From now on, overflowing a guarded stack ends the program with a message.
void catch_stack_overflows();
/// The same for running out of memory, wherever that happens.
void catch_failed_allocations();
/// For the start and the end of each thread that runs the program's code.
void guard_this_stack();
void unguard_this_stack();

} // namespace collet::detail
