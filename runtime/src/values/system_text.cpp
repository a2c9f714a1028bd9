#include "values/system_text.hpp"

#include "values/utf8.hpp"

namespace collet::detail {
namespace {

constexpr Char first_escape = 0x10FE00;
/// How the escapes of the bytes from 0x80 to 0xFF begin. Their third byte is 0xBA or 0xBB.
constexpr std::string_view escape_prefix = "\xF4\x8F";
constexpr usize escape_length = 4;

bool starts_with_escape(std::string_view bytes) {
  return bytes.size() >= escape_length && bytes.starts_with(escape_prefix) &&
         (static_cast<u8>(bytes[2]) & 0xFEU) == 0xBA;
}

} // namespace

String from_system_text(std::string_view bytes) {
  if (valid_utf8_prefix(bytes.data(), bytes.size()) == bytes.size() &&
      bytes.find(escape_prefix) == bytes.npos)
    return String::from_bytes(bytes.data(), bytes.size());
  StringBuilder text;
  while (!bytes.empty()) {
    const Utf8Sequence sequence = first_sequence(bytes.data(), bytes.size());
    if (sequence.valid && !starts_with_escape(bytes))
      text.append(bytes.data(), sequence.length); // NOLINT(bugprone-suspicious-stringview-data-usage)
    else
      for (const char byte : bytes.substr(0, sequence.length))
        text.push(first_escape + static_cast<u8>(byte));
    bytes.remove_prefix(sequence.length);
  }
  return text.finish();
}

std::string to_system_text(const String& text) {
  const std::string_view whole(text.data(), text.len());
  if (whole.find(escape_prefix) == whole.npos) return std::string(whole);
  std::string bytes;
  for (usize position = 0; position < whole.size();) {
    const bool is_escape = starts_with_escape(whole.substr(position));
    bytes += is_escape ? static_cast<char>(text.slot(position) - first_escape) : whole[position];
    position += is_escape ? escape_length : 1;
  }
  return from_system_text(bytes) == text ? bytes : std::string(whole);
}

} // namespace collet::detail
