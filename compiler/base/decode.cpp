#include "base/decode.hpp"

#include "base/limits.hpp"
#include "base/unicode.hpp"

#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <optional>
#include <utility>

namespace collet {
namespace {

using namespace std::string_view_literals;
constexpr auto npos = std::string_view::npos;

struct Fault {
  std::size_t offset = 0; ///< in the decoded text
  std::string what;
  std::string cause;
  bool readable = true; ///< the line is worth showing
};

/// Text as far as it could be decoded; a fault's place holds U+FFFD.
struct Decoded {
  std::string text;
  std::optional<Fault> fault;
};

Decoded unreadable(std::string what, std::string cause) {
  return {{}, Fault{0, std::move(what), std::move(cause), false}};
}

Decoded stop_at(std::string text, std::string what, std::string cause) {
  const std::size_t offset = text.size();
  append_utf8(text, replacement_character);
  return {std::move(text), Fault{offset, std::move(what), std::move(cause)}};
}

Decoded decode_utf16(std::string_view bytes, bool big_endian) {
  const auto unit_at = [&](std::size_t offset) -> char32_t {
    const char32_t first = static_cast<unsigned char>(bytes[offset]);
    const char32_t second = static_cast<unsigned char>(bytes[offset + 1]);
    return big_endian ? first << 8U | second : second << 8U | first;
  };
  const auto is_high = [](char32_t unit) { return (unit & 0xFC00U) == 0xD800U; };
  const auto is_low = [](char32_t unit) { return (unit & 0xFC00U) == 0xDC00U; };
  const char* const cause =
      "the file starts with a UTF-16 byte-order mark, but was cut short or edited as bytes";
  std::string text;
  std::size_t offset = 0;
  for (; offset + 1 < bytes.size(); offset += 2) {
    char32_t value = unit_at(offset);
    if (is_high(value) && offset + 3 < bytes.size() && is_low(unit_at(offset + 2))) {
      offset += 2;
      value = 0x10000 + ((value & 0x3FFU) << 10U | (unit_at(offset) & 0x3FFU));
    } else if (is_high(value) || is_low(value)) {
      return stop_at(std::move(text), "half of a UTF-16 surrogate pair", cause);
    } else if (value == 0) {
      return stop_at(std::move(text), "a NUL character", "this is probably a binary file");
    }
    append_utf8(text, value);
  }
  if (offset < bytes.size()) return stop_at(std::move(text), "half of a UTF-16 character", cause);
  return {std::move(text), {}};
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
bool looks_like_utf16(std::string_view bytes) {
  const std::string_view sample = bytes.substr(0, 256);
  std::size_t zeros_at_even = 0;
  std::size_t zeros_at_odd = 0;
  for (std::size_t offset = 0; offset < sample.size(); ++offset)
    if (sample[offset] == '\0') ++(offset % 2 == 0 ? zeros_at_even : zeros_at_odd);
  return std::max(zeros_at_even, zeros_at_odd) * 3 > sample.size() &&
         std::min(zeros_at_even, zeros_at_odd) == 0;
}

bool looks_binary(std::string_view bytes) {
  const std::string_view sample = bytes.substr(0, 4096);
  const auto controls = std::count_if(sample.begin(), sample.end(), [](char byte) {
    return static_cast<unsigned char>(byte) < ' ' && !llvm::isSpace(byte);
  });
  return controls > 1 && static_cast<std::size_t>(controls) * 32 > sample.size();
}

Decoded decode_utf8(std::string_view bytes) {
  const std::size_t offset = std::min(bytes.find('\0'), find_invalid_utf8(bytes));
  if (offset == npos) return {std::string(bytes), {}};
  if (looks_like_utf16(bytes))
    return unreadable("NUL bytes", "this looks like UTF-16 without a byte-order mark");
  if (looks_binary(bytes)) return unreadable("bytes that are not text", "this looks like a binary file");

  std::string before(bytes.substr(0, offset));
  Decoded decoded =
      bytes[offset] == '\0'
          ? stop_at(std::move(before), "a NUL byte",
                    "the file is binary or damaged; in a string, write `\\0`")
          : stop_at(std::move(before),
                    "the byte 0x" + llvm::toHex(bytes.substr(offset, 1)) + ", which is not UTF-8",
                    "the file was probably saved as Latin-1, Windows-1252 or another legacy encoding");
  std::string_view rest = bytes.substr(offset + 1);
  rest = rest.substr(0, rest.find_first_of("\r\n"));
  while (!rest.empty()) {
    const Character character = first_character(rest);
    append_utf8(decoded.text, character.value);
    rest.remove_prefix(character.size);
  }
  return decoded;
}

Decoded decode_bytes(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv))
    return unreadable("a UTF-32 byte-order mark", "the file was saved as UTF-32");
  if (bytes.starts_with("\xFF\xFE")) return decode_utf16(bytes.substr(2), false);
  if (bytes.starts_with("\xFE\xFF")) return decode_utf16(bytes.substr(2), true);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  return decode_utf8(bytes);
}

std::string with_line_feeds(std::string text) {
  std::size_t kept = text.find('\r');
  if (kept == npos) return text;
  for (std::size_t offset = kept; offset < text.size(); ++offset) {
    if (text[offset] == '\r' && text[offset + 1] == '\n') continue;
    text[kept++] = text[offset] == '\r' ? '\n' : text[offset];
  }
  text.resize(kept);
  return text;
}

bool fits(const std::string& path, std::size_t size, const Sources& sources, Diagnostics& diagnostics) {
  const bool file_fits = size <= limits::source_bytes;
  if (file_fits && sources.end() + size <= limits::program_bytes) return true;
  const std::size_t mebibytes = (file_fits ? limits::program_bytes : limits::source_bytes) >> 20U;
  diagnostics
      .error("limit-exceeded", {},
             "`" + path + (file_fits ? "` makes the program too large" : "` is too large"))
      .note((file_fits ? "a program" : "a source file") + (" holds at most " + std::to_string(mebibytes)) +
            " MiB");
  return false;
}

} // namespace

const SourceFile* decode(std::string path, std::string name, std::string_view bytes, Sources& sources,
                         Diagnostics& diagnostics) {
  if (!fits(path, bytes.size(), sources, diagnostics)) return nullptr;
  Decoded decoded = decode_bytes(bytes);
  if (!decoded.fault)
    return &sources.add(std::move(path), std::move(name), with_line_feeds(std::move(decoded.text)));

  const Fault& fault = *decoded.fault;
  const auto offset =
      static_cast<std::uint32_t>(with_line_feeds(decoded.text.substr(0, fault.offset)).size());
  const SourceFile& file =
      sources.add(std::move(path), std::move(name), with_line_feeds(std::move(decoded.text)));
  const Span span = Span{file.begin + offset, 0}.first_character();
  const std::string place =
      fault.readable ? "line " + std::to_string(sources.position(span.begin).line) : "the file";
  diagnostics.error("encoding", span, place + " holds " + fault.what)
      .note(fault.cause)
      .help(fault.readable ? "save the file as UTF-8" : "check the path, or save the file as UTF-8");
  return nullptr;
}

} // namespace collet
