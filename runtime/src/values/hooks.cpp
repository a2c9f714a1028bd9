#include "collet/detail/values/hooks.hpp"

#include "installed_hooks.hpp"

namespace collet::detail {

constinit InstalledHooks installed_hooks{};

void set_new_error_hook(Error (*hook)(Error)) { installed_hooks.new_error = hook; }
void set_finalizer_failure_hook(void (*hook)(const Error&)) { installed_hooks.finalizer_failure = hook; }
void set_region_disposal_hook(void (*hook)(usize)) { installed_hooks.region_disposal = hook; }
void set_out_of_memory_hook(void (*hook)()) { installed_hooks.out_of_memory = hook; }

} // namespace collet::detail
