#include "utf8.hpp"

#include "collet/detail/values/string.hpp"

#include <cstring>

namespace collet::detail {

void encode_utf8(Char character, char* bytes) {
  const usize length = encoded_length(character);
  for (usize index = length - 1; index > 0; --index, character >>= 6U)
    bytes[index] = static_cast<char>(0x80U | (character & 0x3FU));
  bytes[0] = static_cast<char>(length == 1 ? character : (0xF00U >> length) | character);
}

Char String::decode(const char* bytes) {
  const auto lead = static_cast<u8>(bytes[0]);
  const auto length = static_cast<unsigned>(__builtin_clz(~(u32{lead} << 24U)));
  Char character = lead & (0x7FU >> length);
  for (unsigned index = 1; index < length; ++index)
    character = (character << 6U) | (static_cast<u8>(bytes[index]) & 0x3FU);
  return character;
}

Utf8Sequence first_sequence(const char* bytes, usize count) {
  const auto lead = static_cast<u8>(bytes[0]);
  if (lead < 0x80) return {1, true};
  if (lead < 0xC2 || lead > 0xF4) return {1, false};
  const usize length = 2 + usize{lead >= 0xE0} + usize{lead >= 0xF0};

  // The second byte's range rules out overlong forms, surrogates and what lies beyond U+10FFFF.
  u8 lowest = 0x80;
  u8 highest = 0xBF;
  if (lead == 0xE0) lowest = 0xA0;
  if (lead == 0xF0) lowest = 0x90;
  if (lead == 0xED) highest = 0x9F;
  if (lead == 0xF4) highest = 0x8F;
  if (count < 2 || static_cast<u8>(bytes[1]) < lowest || static_cast<u8>(bytes[1]) > highest)
    return {1, false};

  for (usize index = 2; index < length; ++index)
    if (index == count || !is_continuation(bytes[index])) return {index, false};
  return {length, true};
}

usize valid_utf8_prefix(const void* bytes, usize count) {
  const auto* text = static_cast<const char*>(bytes);
  usize position = 0;
  while (position < count) {
    if (u64 word = 0; count - position >= sizeof word) {
      std::memcpy(&word, text + position, sizeof word);
      if ((word & 0x8080808080808080U) == 0) {
        position += sizeof word;
        continue;
      }
    }
    const Utf8Sequence sequence = first_sequence(text + position, count - position);
    if (!sequence.valid) break;
    position += sequence.length;
  }
  return position;
}

String String::from_bytes_lossy(const void* bytes, usize count) {
  const auto* text = static_cast<const char*>(bytes);
  usize valid = valid_utf8_prefix(text, count);
  if (valid == count) return from_bytes(text, count);
  StringBuilder builder;
  while (valid < count) {
    builder.append(text, valid);
    builder.push(U'\uFFFD');
    const usize used = valid + first_sequence(text + valid, count - valid).length;
    text += used;
    count -= used;
    valid = valid_utf8_prefix(text, count);
  }
  builder.append(text, count);
  return builder.finish();
}

String String::from_c_string(const char* text) {
  return text == nullptr ? String() : from_bytes_lossy(text, std::strlen(text));
}

} // namespace collet::detail
