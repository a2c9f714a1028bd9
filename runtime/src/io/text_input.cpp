#include "io/text_input.hpp"

namespace collet::detail {
namespace {

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
constexpr std::string_view utf16_complaint = "the text is UTF-16; save it as UTF-8";

bool has_utf16_mark(std::string_view bytes) {
  return bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
}

} // namespace

Result<String> decode_text(std::string_view bytes, const Attempt& attempt) {
  if (has_utf16_mark(bytes)) return attempt.failure(IoErrorKind::InvalidData, utf16_complaint);
  if (const usize valid = valid_utf8_prefix(bytes.data(), bytes.size()); valid != bytes.size())
    return attempt.failure(IoErrorKind::InvalidData,
                           "the text is not UTF-8 at byte " + std::to_string(valid));
  if (bytes.starts_with(byte_order_mark)) bytes.remove_prefix(byte_order_mark.size());
  return Result<String>::ok(String::from_bytes(bytes.data(), bytes.size()));
}

std::optional<Result<Maybe<String>>> TextInput::take_line(bool at_end, const Attempt& attempt) {
  if (!at_start_) return buffer_.take_line(local_line_limit, at_end, attempt);
  // A mark that has partly arrived holds no line end, so no line is taken before it is whole.
  const bool is_utf16 = has_utf16_mark(buffer_.bytes());
  if (buffer_.bytes().starts_with(byte_order_mark)) {
    buffer_.consume(byte_order_mark.size());
    at_start_ = false;
  }
  auto line = buffer_.take_line(local_line_limit, at_end, attempt);
  if (!line) return line;
  at_start_ = false;
  if (is_utf16) *line = attempt.failure(IoErrorKind::InvalidData, utf16_complaint);
  return line;
}

usize TextInput::take(View<u8> destination) {
  const usize count = buffer_.take(destination);
  at_start_ = at_start_ && count == 0;
  return count;
}

void TextInput::take_all(Vec<u8>& destination) {
  at_start_ = at_start_ && is_empty();
  destination.extend(as_bytes(buffer_.bytes()));
  buffer_.clear();
}

void TextInput::restart(bool at_start) {
  buffer_.clear();
  at_start_ = at_start;
}

} // namespace collet::detail
