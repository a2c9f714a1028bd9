// The parts of a URL that decide how it is fetched.
#pragma once

#include "io/attempt.hpp"

#include <string>

namespace collet::detail::http {

struct Url {
  std::string text;
  /// The scheme, host and port.
  std::string origin;
  bool is_loopback = false;
};

/// Accepts only `http` and `https`.
Result<Url> parse_url(std::string_view text, const Attempt& attempt);

} // namespace collet::detail::http
