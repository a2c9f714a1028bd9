// Each function gives any bytes to the parsers of one kind, and aborts if what they make of them is wrong.
#pragma once

#include "io/read_buffer.hpp"

#include <cstdlib>

namespace collet::detail::fuzz {

void read_text(std::string_view bytes);
void read_numbers(std::string_view bytes);
void read_lines(std::string_view bytes);
void read_json(std::string_view bytes);
void read_request(std::string_view bytes);
void read_url(std::string_view bytes);
void read_makeflags(std::string_view bytes);
void read_settings(std::string_view bytes);

inline void require(bool condition) {
  if (!condition) std::abort();
}

/// Takes the first byte, or gives 0.
inline u8 take_byte(std::string_view& bytes) {
  if (bytes.empty()) return 0;
  return static_cast<u8>(std::exchange(bytes, bytes.substr(1)).front());
}

/// Moves up to `most` of the bytes into the buffer, through a pipe.
void deliver(std::string_view& bytes, usize most, ReadBuffer& buffer);

} // namespace collet::detail::fuzz
