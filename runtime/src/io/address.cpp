#include "io/address.hpp"

#include "io/system.hpp"

#include <arpa/inet.h>
#include <cstring>

namespace collet::detail {

bool Address::operator==(const Address& other) const { return std::memcmp(&any, &other.any, size()) == 0; }

u16 Address::port() const { return ntohs(is_version6() ? version6.sin6_port : version4.sin_port); }

void Address::set_port(u16 port) { (is_version6() ? version6.sin6_port : version4.sin_port) = htons(port); }

String Address::text() const {
  char host[INET6_ADDRSTRLEN] = "";
  if (!is_version6())
    inet_ntop(AF_INET, &version4.sin_addr, host, sizeof(host));
  else if (IN6_IS_ADDR_V4MAPPED(&version6.sin6_addr))
    inet_ntop(AF_INET, &version6.sin6_addr.s6_addr32[3], host, sizeof(host));
  else
    inet_ntop(AF_INET6, &version6.sin6_addr, host, sizeof(host));
  return lossy_string(join_host_and_port(host, port()));
}

Addresses loopback_addresses(u16 port) {
  Addresses both(2);
  both[0].version4 = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
  both[1].version6 = {AF_INET6, htons(port), 0, in6addr_loopback, 0};
  return both;
}

std::string join_host_and_port(std::string_view host, u16 port) {
  const bool needs_brackets = host.find(':') != std::string_view::npos && !host.starts_with('[');
  std::string text(needs_brackets ? "[" : "");
  return text.append(host).append(needs_brackets ? "]:" : ":").append(std::to_string(port));
}

std::string_view without_brackets(std::string_view host) {
  return host.starts_with('[') && host.ends_with(']') ? host.substr(1, host.size() - 2) : host;
}

} // namespace collet::detail
