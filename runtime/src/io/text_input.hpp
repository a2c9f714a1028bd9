// What a file or standard input has given, and the marks that editors put at the start of text.
#pragma once

#include "io/read_buffer.hpp"

namespace collet::detail {

/// The text of a whole file, without a byte order mark.
Result<String> decode_text(std::string_view bytes, const Attempt& attempt);

/// A byte order mark is no part of the first line, but whoever reads bytes gets it.
class TextInput {
public:
  ssize_t fill(int descriptor) { return buffer_.fill(descriptor); }
  bool is_empty() const { return buffer_.is_empty(); }

  /// As `ReadBuffer::take_line`.
  std::optional<Result<Maybe<String>>> take_line(bool at_end, const Attempt& attempt);
  usize take(View<u8> destination);
  void take_all(Vec<u8>& destination);
  /// Drops what is buffered, after a seek.
  void restart(bool at_start);

private:
  ReadBuffer buffer_;
  bool at_start_ = true;
};

} // namespace collet::detail
