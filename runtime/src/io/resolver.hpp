// Finding addresses by name.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "io/address.hpp"
#include "io/attempt.hpp"

namespace collet::detail {

/// A name is looked up on another thread, so the wait can be cancelled. The result is never empty.
Async<Addresses> resolve(std::string_view host, u16 port, const Attempt& attempt);
/// The same on this thread.
Result<Addresses> resolve_blocking(std::string_view host, u16 port, const Attempt& attempt);

} // namespace collet::detail
