// Socket addresses, and finding them by name.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "io/attempt.hpp"

#include <netinet/in.h>
#include <string>
#include <vector>

namespace collet::detail {

struct Address {
  union {
    sockaddr_in6 version6{};
    sockaddr_in version4;
    sockaddr any;
  };

  bool is_version6() const { return any.sa_family == AF_INET6; }
  socklen_t size() const { return is_version6() ? sizeof(version6) : sizeof(version4); }
  u16 port() const;
  /// As `127.0.0.1:80` or `[::1]:80`. An IPv4 peer of an IPv6 listener has its IPv4 form.
  String text() const;
};

using Addresses = std::vector<Address>;

std::string join_host_and_port(std::string_view host, u16 port);

/// A name is looked up on another thread, so the wait can be cancelled. The result is never empty.
Async<Addresses> resolve(const String& host, u16 port, const Attempt& attempt);
/// The same on this thread.
Result<Addresses> resolve_blocking(const String& host, u16 port, const Attempt& attempt);

} // namespace collet::detail
