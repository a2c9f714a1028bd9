// Paths, arguments and environment variables are any bytes to the system, and a `String` is UTF-8.
//
// A byte B that is no part of a valid sequence is held as the private-use character U+10FE00 + B. Where the
// system's text has such a character itself, its four bytes are held so too. Any bytes thus survive the trip.
#pragma once

#include "collet/detail/values/string.hpp"

#include <string>
#include <string_view>

namespace collet::detail {

String from_system_text(std::string_view bytes);
/// Text that `from_system_text` cannot have given is taken as it is, so no valid name has a second spelling
/// in escapes.
std::string to_system_text(const String& text);

} // namespace collet::detail
