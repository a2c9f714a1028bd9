#include "http/server/request_head.hpp"

#include "http/server/target.hpp"
#include "http/status.hpp"
#include "http/syntax.hpp"
#include "io/system.hpp"

namespace collet::detail::http {
namespace {

String valid_string(std::string_view text) { return String::from_bytes(text.data(), text.size()); }

} // namespace

std::optional<Field> split_field(std::string_view line) {
  const usize colon = token_length(line);
  if (colon == 0 || colon == line.size() || line[colon] != ':') return std::nullopt;
  const std::string_view value = trimmed(line.substr(colon + 1));
  if (has_control(value)) return std::nullopt;
  return Field{line.substr(0, colon), value};
}

i32 RequestHead::read_request_line(std::string_view line, Request& request) {
  const std::string_view method = line.substr(0, token_length(line));
  manner_.is_get = method == "GET";
  manner_.is_head = method == "HEAD";
  manner_.is_connect = method == "CONNECT";

  constexpr std::string_view protocol = " HTTP/";
  constexpr usize ending = protocol.size() + std::string_view("1.1").size();
  if (method.empty() || line.size() <= method.size() + 1 + ending || line[method.size()] != ' ')
    return status::bad_request;
  const std::string_view target = line.substr(method.size() + 1, line.size() - method.size() - 1 - ending);
  const std::string_view version = line.substr(line.size() - ending + protocol.size());
  if (!line.substr(line.size() - ending).starts_with(protocol) || !is_digit(version[0]) ||
      version[1] != '.' || !is_digit(version[2]))
    return status::bad_request;
  // A later minor version is served as the latest that we know (RFC 9110 2.5).
  if (version[0] != '1') return status::version_not_supported;
  manner_.is_version_1_0 = version[2] == '0';

  const std::optional<std::string_view> authority = authority_of_target(method, target);
  if (!authority) return status::bad_request;
  if (!authority->empty()) authority_ = valid_string(*authority);
  request.method = valid_string(method);
  request.url = valid_string(target);
  return 0;
}

i32 RequestHead::read_field_line(std::string_view line, Request& request) {
  if (line.starts_with(' ') || line.starts_with('\t')) {
    if (!may_fold_ || has_control(line)) return status::bad_request;
    append_folded(request.headers.slot(request.headers.len() - 1), line);
    return 0;
  }
  std::optional<Field> field = split_field(line);
  if (!field) return status::bad_request;
  if (const i32 rejection = interpret(*field)) return rejection;
  // The handler must not see one host in the target and another in the header (RFC 9112 3.2.2).
  const bool is_overruled = !authority_.is_empty() && equal_ignoring_case(field->name, "Host");
  request.headers.push({valid_string(field->name), is_overruled ? authority_ : lossy_string(field->value)});
  return 0;
}

i32 RequestHead::interpret(Field field) {
  const auto is = [&](std::string_view name) { return equal_ignoring_case(field.name, name); };
  may_fold_ = false;
  if (is("Host")) {
    if (std::exchange(has_host_, true) || !is_valid_host(field.value)) return status::bad_request;
  } else if (is("Content-Length")) {
    const std::optional<u64> length = parse_length(field.value);
    if (!length || content_length_.value_or(*length) != *length) return status::bad_request;
    content_length_ = length;
  } else if (is("Transfer-Encoding")) {
    read_transfer_codings(field.value);
  } else if (is("Connection")) {
    asks_to_close_ = asks_to_close_ || has_element(field.value, "close");
    asks_to_keep_alive_ = asks_to_keep_alive_ || has_element(field.value, "keep-alive");
  } else if (is("Expect") && !manner_.is_version_1_0) {
    for (std::string_view expectation; !(expectation = take_element(field.value)).empty();)
      (equal_ignoring_case(expectation, "100-continue") ? expects_continue_ : expects_other_) = true;
  } else {
    may_fold_ = true;
  }
  return 0;
}

void RequestHead::read_transfer_codings(std::string_view list) {
  has_transfer_encoding_ = true;
  for (std::string_view coding; !(coding = take_element(list)).empty();) {
    ends_in_chunked_ = equal_ignoring_case(coding, "chunked");
    chunked_codings_ += ends_in_chunked_ ? 1 : 0;
    has_other_coding_ = has_other_coding_ || !ends_in_chunked_;
  }
}

i32 RequestHead::conclude(Request& request) {
  if (!has_host_ && !manner_.is_version_1_0) return status::bad_request;
  if (has_transfer_encoding_) {
    // In each of these cases the body's end is in doubt (RFC 9112 6.1 and 6.3).
    if (manner_.is_version_1_0 || content_length_ || !ends_in_chunked_ || chunked_codings_ > 1)
      return status::bad_request;
    if (has_other_coding_) return status::not_implemented;
  }
  if (expects_other_) return status::expectation_failed;
  if (!has_host_ && !authority_.is_empty()) request.headers.push({"Host", authority_});
  // What follows a CONNECT may be meant for the tunnel, and must not pass for a request.
  manner_.keep_alive =
      !asks_to_close_ && !manner_.is_connect && (asks_to_keep_alive_ || !manner_.is_version_1_0);
  return 0;
}

} // namespace collet::detail::http
