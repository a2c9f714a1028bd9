#include "http/server/response_head.hpp"

#include "collet/detail/scheduler/timer.hpp"
#include "collet/detail/values/format.hpp"
#include "http/status.hpp"
#include "http/syntax.hpp"
#include "io/system.hpp"

#include <algorithm>
#include <ctime>
#include <ostream>
// It needs <ostream>, and does not include it.
#include <boost/beast/http/status.hpp>

namespace collet::detail::http {
namespace {

/// In English, whatever the locale.
String date_line(std::time_t seconds) {
  static constexpr const char* days[] = {"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};
  static constexpr const char* months[] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                           "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
  constexpr int first_year = 1900;
  std::tm time{};
  gmtime_r(&seconds, &time);
  return format("Date: {}, {:02} {} {} {:02}:{:02}:{:02} GMT\r\n", days[time.tm_wday], time.tm_mday,
                months[time.tm_mon], time.tm_year + first_year, time.tm_hour, time.tm_min, time.tm_sec);
}

void append_date(std::string& head) {
  constexpr i64 per_second = 1'000'000'000;
  thread_local std::time_t cached_at = -1;
  thread_local String cached;
  const std::time_t seconds = wall_time().nanoseconds / per_second;
  if (std::exchange(cached_at, seconds) != seconds) cached = date_line(seconds);
  head += as_text(cached);
}

std::string_view reason_phrase(i32 code) {
  namespace beast = boost::beast::http;
  const beast::status known = beast::int_to_status(code);
  if (known == beast::status::unknown) return "";
  const auto phrase = beast::obsolete_reason(known);
  return {phrase.data(), phrase.size()};
}

/// The length to announce, if any (RFC 9110 8.6).
std::optional<u64> length_of(const Response& response, Manner manner) {
  if (status::has_no_body(response.status)) return std::nullopt;
  if (manner.is_connect && response.status < status::multiple_choices) return std::nullopt;
  if (response.status == status::reset_content) return 0;
  if (!manner.is_head || !response.body.is_empty()) return response.body.len();
  // The handler may have left out the body because of the method, and then only it knows the length.
  const Maybe<String> given = find_header(view(response.headers), "Content-Length");
  return given.is_some() ? parse_length(trimmed(as_text(given.value))) : std::nullopt;
}

/// Whether the connection stays is the server's word. Other options, such as `upgrade`, are the handler's.
void append_connection_options(std::string& head, std::string_view options) {
  for (std::string_view option; !(option = take_element(options)).empty();)
    if (!equal_ignoring_case(option, "close") && !equal_ignoring_case(option, "keep-alive"))
      head.append("Connection: ").append(option).append("\r\n");
}

} // namespace

String fault_in(const Response& response) {
  constexpr i32 lowest = 200;
  constexpr i32 highest = 599;
  if (response.status < lowest || response.status > highest)
    return format("its status {} is not between {} and {}", response.status, lowest, highest);
  if (const std::string fault = fault_in(view(response.headers)); !fault.empty())
    return lossy_string("it has " + fault);
  return {};
}

bool asks_to_close(const Response& response) {
  return std::ranges::any_of(response.headers, [](const Header& header) {
    return is_named(header, "Connection") && has_element(as_text(header.value), "close");
  });
}

Response error_response(i32 status) {
  return {status, Vec<Header>::of(Header{"Content-Type", "text/plain; charset=utf-8"}),
          Vec<u8>::from(as_bytes(std::string(reason_phrase(status)) + "\n"))};
}

std::string_view write_head(std::string& head, const Response& response, Manner manner) {
  head.assign("HTTP/1.1 ").append(std::to_string(response.status)).append(" ");
  head.append(reason_phrase(response.status)).append("\r\n");
  bool has_date = false;
  for (const Header& header : response.headers) {
    if (is_framing(header)) continue;
    if (is_named(header, "Connection")) {
      append_connection_options(head, as_text(header.value));
      continue;
    }
    has_date = has_date || is_named(header, "Date");
    head.append(as_text(header.name)).append(": ").append(as_text(header.value)).append("\r\n");
  }
  if (!has_date) append_date(head);
  if (const std::optional<u64> length = length_of(response, manner))
    head.append("Content-Length: ").append(std::to_string(*length)).append("\r\n");
  if (!manner.keep_alive)
    head += "Connection: close\r\n";
  else if (manner.is_version_1_0)
    head += "Connection: keep-alive\r\n";
  head += "\r\n";
  const bool has_body = !status::has_no_body(response.status) && response.status != status::reset_content;
  return has_body && !manner.is_head ? as_text(view(response.body)) : "";
}

} // namespace collet::detail::http
