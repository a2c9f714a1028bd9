#include "http/server/request_parser.hpp"

#include "http/status.hpp"
#include "http/syntax.hpp"

#include <algorithm>
#include <charconv>

namespace collet::detail::http {
namespace {

constexpr std::string_view line_end = "\r\n";

/// How many bytes at the front are a token or a string in quotes.
usize extension_value_length(std::string_view text) {
  if (!text.starts_with('"')) return token_length(text);
  for (usize position = 1; position < text.size(); position += text[position] == '\\' ? 2 : 1)
    if (text[position] == '"') return position + 1;
  return 0;
}

/// They are ignored, but a quote that is left open would make another reader take in the next line.
bool are_chunk_extensions(std::string_view text) {
  const auto take = [&](char separator, usize (*length_of)(std::string_view)) {
    if (!text.starts_with(separator)) return false;
    const std::string_view rest = trimmed(text.substr(1));
    const usize length = length_of(rest);
    if (length != 0) text = trimmed(rest.substr(length));
    return length != 0;
  };
  if (has_control(text)) return false;
  text = trimmed(text);
  while (take(';', token_length)) take('=', extension_value_length);
  return text.empty();
}

} // namespace

RequestParser::Step RequestParser::feed(ReadBuffer& input) {
  while (rejection_ == 0) {
    if (part_ == Part::end) return Step::complete;
    if (std::exchange(owes_permission_, false)) return Step::needs_permission;
    if (input.is_empty() || !advance(input)) break;
  }
  return rejection_ == 0 ? Step::needs_input : Step::rejected;
}

usize RequestParser::bytes_held() const {
  return head_bytes_ + request_.headers.len() * sizeof(Header) + request_.body.len();
}

void RequestParser::reserve_body() {
  // A client's word alone must not make us allocate without bound, however high the limits are set.
  constexpr usize most = usize{64} << 20U;
  if (knows_its_size() && request_.body.len() + awaited_ <= most) request_.body.reserve(awaited_);
}

bool RequestParser::advance(ReadBuffer& input) {
  switch (part_) {
  case Part::body:
  case Part::chunk: return take_body(input);
  case Part::chunk_end: return take_chunk_end(input);
  default: return take_line(input);
  }
}

bool RequestParser::take_body(ReadBuffer& input) {
  const std::string_view bytes = input.bytes().substr(0, awaited_);
  request_.body.extend(as_bytes(bytes));
  awaited_ -= bytes.size();
  input.consume(bytes.size());
  if (awaited_ == 0) part_ = part_ == Part::body ? Part::end : Part::chunk_end;
  return true;
}

bool RequestParser::take_chunk_end(ReadBuffer& input) {
  const std::string_view bytes = input.bytes().substr(0, line_end.size());
  if (!line_end.starts_with(bytes)) rejection_ = status::bad_request;
  if (bytes != line_end) return false;
  input.consume(line_end.size());
  part_ = Part::chunk_size;
  return true;
}

bool RequestParser::take_line(ReadBuffer& input) {
  const bool is_first = part_ == Part::request_line;
  const usize line_feed = input.find_line_feed();
  const bool is_whole = line_feed != std::string_view::npos;
  const std::string_view line = input.bytes().substr(0, is_whole ? line_feed + 1 : line_feed);
  // Another protocol, such as TLS, may never send a line end.
  if (is_first && token_length(line.substr(0, 1)) == 0) {
    rejection_ = status::bad_request;
  } else if (line.size() > options_.max_header_bytes - section_bytes_) {
    rejection_ = is_first ? status::uri_too_long : status::headers_too_large;
  } else if (is_whole) {
    section_bytes_ += line.size();
    if (part_ <= Part::header) head_bytes_ = section_bytes_;
    rejection_ = line.ends_with(line_end) ? read_line(line.substr(0, line.size() - line_end.size()))
                                          : status::bad_request;
    input.consume(line.size());
    return true;
  }
  return false;
}

i32 RequestParser::read_line(std::string_view line) {
  switch (part_) {
  case Part::request_line: part_ = Part::header; return head_.read_request_line(line, request_);
  case Part::header: return line.empty() ? begin_body() : head_.read_field_line(line, request_);
  case Part::chunk_size: return begin_chunk(line);
  default:
    // A trailer is dropped. It must not pass for a header, which something in front may have checked.
    if (line.empty()) part_ = Part::end;
    return line.empty() || split_field(line) ? 0 : status::bad_request;
  }
}

i32 RequestParser::begin_body() {
  if (const i32 rejection = head_.conclude(request_)) return rejection;
  section_bytes_ = 0;
  owes_permission_ = head_.expects_continue();
  part_ = head_.is_chunked() ? Part::chunk_size : head_.content_length() != 0 ? Part::body : Part::end;
  return announce(head_.content_length());
}

i32 RequestParser::begin_chunk(std::string_view line) {
  constexpr int hexadecimal = 16;
  u64 size = UINT64_MAX;
  const usize digits =
      std::from_chars(line.data(), line.data() + line.size(), size, hexadecimal).ptr - line.data();
  if (digits == 0 || !are_chunk_extensions(line.substr(digits))) return status::bad_request;
  section_bytes_ = 0;
  part_ = size != 0 ? Part::chunk : Part::trailer;
  return announce(size);
}

i32 RequestParser::announce(u64 bytes) {
  // No memory holds more, and below it no sum of sizes overflows.
  constexpr usize conceivable = usize{1} << 48U;
  if (bytes > std::min(options_.max_body_bytes, conceivable) - request_.body.len())
    return status::content_too_large;
  awaited_ = bytes;
  return 0;
}

} // namespace collet::detail::http
