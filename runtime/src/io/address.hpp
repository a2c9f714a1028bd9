// Socket addresses.
#pragma once

#include "collet/detail/values/string.hpp"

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

  bool operator==(const Address& other) const;
  bool is_version6() const { return any.sa_family == AF_INET6; }
  socklen_t size() const { return is_version6() ? sizeof(version6) : sizeof(version4); }
  u16 port() const;
  void set_port(u16 port);
  /// As `127.0.0.1:80` or `[::1]:80`. An IPv4 peer of an IPv6 listener has its IPv4 form.
  String text() const;
};

using Addresses = std::vector<Address>;

Addresses loopback_addresses(u16 port);
std::string join_host_and_port(std::string_view host, u16 port);
/// A URL has an IPv6 address in brackets.
std::string_view without_brackets(std::string_view host);

} // namespace collet::detail
