#include "http/server/target.hpp"

#include "http/syntax.hpp"
#include "io/system.hpp"

#include <algorithm>
#include <arpa/inet.h>
#include <cctype>

namespace collet::detail::http {
namespace {

bool is_host_name(std::string_view name) {
  for (usize position = 0; position < name.size(); ++position) {
    const auto is_hexadecimal = [&](usize offset) {
      return position + offset < name.size() && std::isxdigit(static_cast<u8>(name[position + offset])) != 0;
    };
    const char byte = name[position];
    if (byte == '.' || is_alphanumeric_or("-_~!$&'()*+,;=", byte)) continue;
    if (byte != '%' || !is_hexadecimal(1) || !is_hexadecimal(2)) return false;
  }
  return true;
}

/// What stands between brackets. A zone may follow the address (RFC 6874).
bool is_version6_literal(std::string_view text) {
  const usize zone = std::min(text.find('%'), text.size());
  in6_addr address{};
  return inet_pton(AF_INET6, std::string(text.substr(0, zone)).c_str(), &address) == 1 &&
         is_host_name(text.substr(zone));
}

/// Where the host ends and the colon before a port would be.
usize host_length(std::string_view text) {
  const usize start = text.starts_with('[') ? text.find(']') : 0;
  return std::min(text.find(':', start), text.size());
}

/// The grammar also leaves out `|`, `{`, letters beyond ASCII and others, but browsers send those as they
/// are, and none of them can change where a request goes.
bool has_only_target_bytes(std::string_view target) {
  bool is_ascii = true;
  for (const char byte : target) {
    if (static_cast<u8>(byte) <= ' ' || byte == '\x7F' || byte == '#') return false;
    is_ascii = is_ascii && static_cast<u8>(byte) < 0x80;
  }
  return is_ascii || is_utf8(target);
}

bool is_scheme(std::string_view text) {
  return !text.empty() && !is_digit(text.front()) && is_alphanumeric_or("", text.front()) &&
         std::ranges::all_of(text, [](char byte) { return is_alphanumeric_or("+-.", byte); });
}

bool names_a_host(std::string_view authority) {
  return host_length(authority) != 0 && is_valid_host(authority);
}

} // namespace

bool is_valid_host(std::string_view text) {
  const std::string_view host = text.substr(0, host_length(text));
  if (!std::ranges::all_of(text.substr(std::min(host.size() + 1, text.size())), is_digit)) return false;
  if (!host.starts_with('[')) return is_host_name(host);
  return host.ends_with(']') && is_version6_literal(host.substr(1, host.size() - 2));
}

std::optional<std::string_view> authority_of_target(std::string_view method, std::string_view target) {
  if (!has_only_target_bytes(target)) return std::nullopt;
  if (method == "CONNECT") {
    const bool has_port = host_length(target) + 1 < target.size();
    return has_port && names_a_host(target) ? std::optional(target) : std::nullopt;
  }
  if (target.starts_with('/') || (target == "*" && method == "OPTIONS")) return std::string_view();
  constexpr std::string_view separator = "://";
  const usize scheme_end = target.find(separator);
  if (scheme_end == std::string_view::npos || !is_scheme(target.substr(0, scheme_end))) return std::nullopt;
  target.remove_prefix(scheme_end + separator.size());
  const std::string_view authority = target.substr(0, target.find_first_of("/?"));
  return names_a_host(authority) ? std::optional(authority) : std::nullopt;
}

} // namespace collet::detail::http
