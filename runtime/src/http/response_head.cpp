#include "http/response_head.hpp"

#include "collet/detail/scheduler/timer.hpp"
#include "collet/detail/values/format.hpp"
#include "http/syntax.hpp"

#include <algorithm>
#include <ctime>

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

} // namespace

String fault_in(const Response& response) {
  constexpr i32 lowest = 200;
  constexpr i32 highest = 599;
  if (response.status < lowest || response.status > highest)
    return format("its status {} is not between {} and {}", response.status, lowest, highest);
  if (const Header* header = find_invalid_header(view(response.headers)))
    return format("it has an invalid header: {}", *header);
  return {};
}

bool asks_to_close(const Response& response) {
  return std::ranges::any_of(response.headers, [](const Header& header) {
    return is_named(header, "Connection") && equal_ignoring_case(as_text(header.value), "close");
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
    if (is_framing(header) || is_named(header, "Connection")) continue;
    has_date = has_date || is_named(header, "Date");
    head.append(as_text(header.name)).append(": ").append(as_text(header.value)).append("\r\n");
  }
  if (!has_date) append_date(head);
  const bool has_body = response.status != status::no_content && response.status != status::not_modified;
  if (has_body) head.append("Content-Length: ").append(std::to_string(response.body.len())).append("\r\n");
  if (!manner.keep_alive)
    head += "Connection: close\r\n";
  else if (manner.is_version_1_0)
    head += "Connection: keep-alive\r\n";
  head += "\r\n";
  return has_body && !manner.is_head ? as_text(view(response.body)) : "";
}

} // namespace collet::detail::http
