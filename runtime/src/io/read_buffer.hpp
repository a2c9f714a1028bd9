// Bytes that were read and that nobody has taken yet. Keeping them here, and not in a waiting task's frame,
// is why a cancelled read loses nothing.
#pragma once

#include "io/attempt.hpp"
#include "io/system.hpp"

#include <optional>
#include <string>

namespace collet::detail {

/// The longest line of a file or of standard input.
inline constexpr usize local_line_limit = usize{256} << 20U;

class ReadBuffer {
public:
  /// The most that one `fill` reads.
  static constexpr usize chunk = usize{32} << 10U;

  std::string_view bytes() const { return std::string_view(bytes_).substr(start_); }
  usize size() const { return bytes_.size() - start_; }
  bool is_empty() const { return size() == 0; }

  /// Reads once. The number of bytes, 0 at the end, or minus the error number.
  ssize_t fill(int descriptor, bool is_socket = false, usize most = chunk);
  void consume(usize count);
  /// Moves as many bytes as fit, and returns their number.
  usize take(View<u8> destination);
  void clear();
  /// Gives back memory that the bytes do not need. Call it before a wait that may be long.
  void trim() {
    if (bytes_.capacity() > kept_capacity && bytes_.capacity() / 4 > size()) shrink();
  }

  /// Where the first line feed is, or `npos`. It looks at each byte once, however often it is called.
  usize find_line_feed();
  /// Takes the next line without its LF or CRLF; None if `at_end` and nothing is left.
  /// No answer means that more must be read. A line that is too long or not UTF-8 fails and is skipped.
  std::optional<Result<Maybe<String>>> take_line(usize limit, bool at_end, const Attempt& attempt);

private:
  static constexpr usize kept_capacity = 256;

  void shrink();
  void skip_rest_of_line();

  std::string bytes_;
  usize start_ = 0;
  /// This many bytes from the start hold no line feed.
  usize scanned_ = 0;
  bool skipping_line_ = false;
};

inline std::string_view without_carriage_return(std::string_view line) {
  return line.ends_with('\r') ? line.substr(0, line.size() - 1) : line;
}

} // namespace collet::detail
