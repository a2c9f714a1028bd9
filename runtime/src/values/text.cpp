#include "collet/detail/values/text.hpp"

#include "utf8.hpp"

#include <algorithm>
#include <cstring>
#include <string>
#include <string_view>

namespace collet::detail::texts {
namespace {

std::string_view bytes_of(const String& text) { return {text.data(), text.len()}; }
String text_of(std::string_view bytes) { return String::from_bytes(bytes.data(), bytes.size()); }

/// `string_view::find` is quadratic at worst; the C library's search is not.
usize search(std::string_view bytes, std::string_view part) {
  const void* found = part.size() == 1 ? std::memchr(bytes.data(), part[0], bytes.size())
                                       : ::memmem(bytes.data(), bytes.size(), part.data(), part.size());
  return found == nullptr ? std::string_view::npos
                          : static_cast<usize>(static_cast<const char*>(found) - bytes.data());
}

/// Takes time in the distance from the end. For a long part it searches ever longer reversed tails forwards.
usize search_backwards(std::string_view bytes, std::string_view part) {
  constexpr usize short_part = 32;
  if (part.size() <= short_part || part.size() > bytes.size()) return bytes.rfind(part);
  const std::string wanted(part.rbegin(), part.rend());
  for (usize reach = 2 * part.size();; reach *= 2) {
    const std::string_view tail = bytes.substr(bytes.size() - std::min(reach, bytes.size()));
    const usize from_end = search(std::string(tail.rbegin(), tail.rend()), wanted);
    if (from_end != std::string_view::npos) return bytes.size() - part.size() - from_end;
    if (tail.size() == bytes.size()) return std::string_view::npos;
  }
}

/// The end of the run, from `position` on, of characters that are all whitespace or all not.
usize skip(const String& text, usize position, bool whitespace) {
  const std::string_view bytes = bytes_of(text);
  while (position < bytes.size()) {
    const auto byte = static_cast<u8>(bytes[position]);
    if (byte < 0x80) {
      if ((byte == ' ' || (byte >= '\t' && byte <= '\r')) != whitespace) break;
      ++position;
    } else {
      const Char character = text.slot(position);
      if (is_whitespace(character) != whitespace) break;
      position += encoded_length(character);
    }
  }
  return position;
}

Vec<String> split_characters(const String& text, usize limit) {
  Vec<String> parts;
  for (usize start = 0; start < text.len();) {
    const usize end = parts.len() + 1 < limit ? text.next_slot(start + 1) : text.len();
    parts.push(text.part(start, end));
    start = end;
  }
  return parts;
}

} // namespace

Maybe<usize> find(const String& text, const String& part, usize from) {
  if (from > text.len()) return {};
  const usize start = text.next_slot(from);
  const usize offset = search(bytes_of(text).substr(start), bytes_of(part));
  return offset == std::string_view::npos ? Maybe<usize>{} : Maybe<usize>::some(start + offset);
}

Maybe<usize> find_last(const String& text, const String& part) {
  const usize position = search_backwards(bytes_of(text), bytes_of(part));
  return position == std::string_view::npos ? Maybe<usize>{} : Maybe<usize>::some(position);
}

bool starts_with(const String& text, const String& prefix) {
  return bytes_of(text).starts_with(bytes_of(prefix));
}
bool ends_with(const String& text, const String& suffix) {
  return bytes_of(text).ends_with(bytes_of(suffix));
}

Vec<String> split(const String& text, const String& separator, usize limit) {
  if (limit == 0) return {};
  if (separator.is_empty()) return split_characters(text, limit);
  Vec<String> parts;
  std::string_view rest = bytes_of(text);
  while (parts.len() + 1 < limit) {
    const usize end = search(rest, bytes_of(separator));
    if (end == std::string_view::npos) break;
    parts.push(text_of(rest.substr(0, end)));
    rest.remove_prefix(end + separator.len());
  }
  parts.push(text.part(text.len() - rest.size(), text.len()));
  return parts;
}

Vec<String> split_whitespace(const String& text) {
  Vec<String> words;
  for (usize start = skip(text, 0, true); start < text.len();) {
    const usize end = skip(text, start, false);
    words.push(String::from_bytes(text.data() + start, end - start));
    start = skip(text, end, true);
  }
  return words;
}

Vec<String> lines(const String& text) {
  Vec<String> found;
  for (std::string_view rest = bytes_of(text); !rest.empty();) {
    const usize end = rest.find('\n');
    std::string_view line = rest.substr(0, end);
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    if (end != std::string_view::npos && line.ends_with('\r')) line.remove_suffix(1);
    found.push(text_of(line));
  }
  return found;
}

String trim(const String& text, bool start, bool end) {
  const usize from = start ? skip(text, 0, true) : 0;
  usize to = text.len();
  while (end && to > from) {
    usize last = to - 1;
    while (is_continuation(text.data()[last])) --last;
    if (!is_whitespace(text.slot(last))) break;
    to = last;
  }
  return text.part(from, to);
}

} // namespace collet::detail::texts
