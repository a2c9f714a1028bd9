// Runs libcurl transfers on the reactor.
//
// Each transfer has a multi handle to itself, driven by the task that wants the answer. So libcurl needs no
// lock, TLS work spreads over the workers, and cancelling is just leaving. Afterwards the handle, with its
// open connection, waits in a pool for the next transfer to the same origin.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "io/attempt.hpp"

#include <curl/curl.h>
#include <string>

namespace collet::detail::http {

/// Call it before any other function of libcurl.
void initialise_curl();

/// Runs the transfer to its end and gives libcurl's verdict. It fails only if it cannot be run.
Async<CURLcode> perform(CURL* transfer, const std::string& origin, const Attempt& attempt);

} // namespace collet::detail::http
