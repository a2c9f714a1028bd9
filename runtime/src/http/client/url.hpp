// The parts of a URL that decide how it is fetched.
#pragma once

#include "io/attempt.hpp"

#include <string>

namespace collet::detail::http {

struct Url {
  std::string text;
  /// The scheme, host and port.
  std::string origin;
  /// As the resolver wants it.
  std::string host;
  u16 port = 0;
  bool is_secure = false;

  /// `localhost` and the names under it, which are never looked up (RFC 6761 6.3).
  bool is_named_localhost() const;
  bool is_loopback() const;
};

/// Accepts only `http` and `https`.
Result<Url> parse_url(std::string_view text, const Attempt& attempt);
/// Where a `Location` header leads. The result need not be a valid URL.
std::string resolve_location(const Url& base, std::string_view location);
/// The text for a message: with `***` for a user and password, even if it is no valid URL.
std::string without_credentials(std::string_view url);

} // namespace collet::detail::http
