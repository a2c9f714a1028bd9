// What may be written in an HTTP message. Both client and server refuse the rest, so no text can pass for
// a header or a message of its own.
#pragma once

#include "collet/detail/http.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace collet::detail::http {

inline char to_lower(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}
inline bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
/// A tab is none.
inline bool is_control(char byte) { return (static_cast<u8>(byte) < ' ' && byte != '\t') || byte == '\x7F'; }
bool is_alphanumeric_or(std::string_view others, char byte);

/// How many bytes at the front could be a method or a header's name.
usize token_length(std::string_view text);
inline bool is_token(std::string_view text) { return !text.empty() && token_length(text) == text.size(); }
bool has_control(std::string_view text);
/// Without the spaces and tabs around it.
std::string_view trimmed(std::string_view text);
/// Removes the next element from a list with commas, and gives it. Empty only if there is no more.
std::string_view take_element(std::string_view& list);
bool has_element(std::string_view list, std::string_view element);
/// The number in a `Content-Length`, which may be repeated. One that does not fit gives the largest.
std::optional<u64> parse_length(std::string_view value);

inline bool equal_ignoring_case(std::string_view left, std::string_view right) {
  if (left.size() != right.size()) return false;
  for (usize position = 0; position < left.size(); ++position)
    if (to_lower(left[position]) != to_lower(right[position])) return false;
  return true;
}
inline bool is_named(const Header& header, std::string_view name) {
  return equal_ignoring_case({header.name.data(), header.name.len()}, name);
}
/// Whether it tells where the body ends, which only the runtime may say.
bool is_framing(const Header& header);
/// Adds a line that continues the header, after a space (RFC 9112 5.2).
void append_folded(Header& header, std::string_view line);
void remove_headers(Vec<Header>& headers, std::initializer_list<std::string_view> names);
/// What is wrong with the first header that cannot be sent; empty if all can. A value may be a secret, so
/// none is shown.
std::string fault_in(View<const Header> headers);

/// Appends the byte as `%XX`.
void append_escaped(std::string& text, char byte);

} // namespace collet::detail::http
