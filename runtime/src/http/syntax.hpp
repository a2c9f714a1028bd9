// What may be written in an HTTP message. Both client and server refuse the rest, so no text can pass for
// a header or a message of its own.
#pragma once

#include "collet/detail/http.hpp"

#include <string_view>

namespace collet::detail::http {

/// Whether it can be a method or a header's name.
bool is_token(std::string_view text);
/// The first header that cannot be sent, or null.
const Header* find_invalid_header(View<const Header> headers);
bool equal_ignoring_case(std::string_view left, std::string_view right);
bool is_named(const Header& header, std::string_view name);
/// Whether it tells where the body ends, which only the runtime may say.
bool is_framing(const Header& header);

} // namespace collet::detail::http
