// Encoding and checking UTF-8.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

constexpr bool is_continuation(char byte) { return (static_cast<u8>(byte) & 0xC0U) == 0x80; }

constexpr usize encoded_length(Char character) {
  if (character < 0x80) return 1;
  if (character < 0x800) return 2;
  return character < 0x10000 ? 3 : 4;
}

/// Writes `encoded_length(character)` bytes.
void encode_utf8(Char character, char* bytes);

struct Utf8Sequence {
  /// Of an invalid sequence, the part that one replacement character stands for.
  usize length;
  bool valid;
};

/// Examines the first sequence of `count` bytes, of which there is at least one.
Utf8Sequence first_sequence(const char* bytes, usize count);

} // namespace collet::detail
