#include "io/read_buffer.hpp"

#include <algorithm>
#include <sys/socket.h>
#include <unistd.h>

namespace collet::detail {

ssize_t ReadBuffer::fill(int descriptor, bool is_socket, usize most) {
  // Reading through the stack keeps the buffer as small as the data, so an idle connection costs little.
  char incoming[chunk];
  most = std::min(most, chunk);
  // `recv` passes by the kernel's layer for files.
  const ssize_t count = system_call(
      [&] { return is_socket ? ::recv(descriptor, incoming, most, 0) : ::read(descriptor, incoming, most); });
  if (count <= 0) return count;
  if (start_ >= size()) bytes_.erase(0, std::exchange(start_, 0));
  bytes_.append(incoming, count);
  return count;
}

void ReadBuffer::consume(usize count) {
  start_ += count;
  scanned_ -= std::min(scanned_, count);
  if (!is_empty()) return;
  start_ = 0;
  bytes_.clear();
  if (bytes_.capacity() > 4 * chunk) bytes_.shrink_to_fit();
}

void ReadBuffer::shrink() {
  bytes_.erase(0, std::exchange(start_, 0));
  bytes_.shrink_to_fit();
}

usize ReadBuffer::take(View<u8> destination) {
  const usize count = std::min(size(), destination.len());
  std::copy_n(as_bytes(bytes()).data(), count, destination.data());
  consume(count);
  return count;
}

void ReadBuffer::clear() {
  consume(size());
  skipping_line_ = false;
}

usize ReadBuffer::find_line_feed() {
  const usize position = bytes().find('\n', scanned_);
  scanned_ = std::min(position, size());
  return position;
}

void ReadBuffer::skip_rest_of_line() {
  const usize end = find_line_feed();
  skipping_line_ = end == std::string_view::npos;
  consume(skipping_line_ ? size() : end + 1);
}

std::optional<Result<Maybe<String>>> ReadBuffer::take_line(usize limit, bool at_end, const Attempt& attempt) {
  using Line = Result<Maybe<String>>;
  if (skipping_line_) skip_rest_of_line();
  const usize end = find_line_feed();
  const std::string_view text = bytes().substr(0, end);
  const bool has_line_end = end != std::string_view::npos;
  if (without_carriage_return(text).size() > limit) {
    skip_rest_of_line();
    return Line(
        attempt.failure(IoErrorKind::TooLarge, "a line is longer than " + std::to_string(limit) + " bytes"));
  }
  if (!has_line_end && !at_end) return std::nullopt;
  if (!has_line_end && text.empty()) return Line{};

  const std::string_view content = has_line_end ? without_carriage_return(text) : text;
  Line line = is_utf8(content)
                  ? Line::ok(Maybe<String>::some(String::from_bytes(content.data(), content.size())))
                  : Line(attempt.failure(IoErrorKind::InvalidData, "a line is not UTF-8"));
  consume(text.size() + (has_line_end ? 1 : 0));
  return line;
}

} // namespace collet::detail
