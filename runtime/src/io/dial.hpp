// Making a TCP connection, for sockets and for the HTTP client.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "io/address.hpp"
#include "io/attempt.hpp"
#include "io/system.hpp"

namespace collet::detail {

/// A connected, non-blocking socket that is in no reactor.
struct Dialled {
  Descriptor descriptor;
  Address peer;
};

void set_socket_option(const Descriptor& socket, int level, int option, int value);
/// With the options that all our sockets have. Accepted ones inherit them from their listener.
Descriptor open_tcp_socket(const Address& address);

/// Each address once, with the families in turn, and otherwise as they were.
Addresses in_dialling_order(const Addresses& addresses);
/// Connects to whichever address accepts first (RFC 8305). There is at least one.
Async<Dialled> dial(const Addresses& addresses, const Attempt& attempt);

} // namespace collet::detail
