// Which request targets and hosts are valid (RFC 9112 3.2).
#pragma once

#include <optional>
#include <string_view>

namespace collet::detail::http {

/// A host, which may be empty, and perhaps a port.
bool is_valid_host(std::string_view text);
/// None if the target is invalid for this method. Otherwise the host and port that it names, if any.
std::optional<std::string_view> authority_of_target(std::string_view method, std::string_view target);

} // namespace collet::detail::http
