// What the lines of a request's head mean (RFC 9112).
#pragma once

#include "collet/detail/http.hpp"

#include <optional>
#include <string_view>

namespace collet::detail::http {

/// What a request says about the form of its response.
struct Manner {
  bool keep_alive = false;
  bool is_version_1_0 = false;
  bool is_get = false;
  bool is_head = false;
  bool is_connect = false;
};

struct Field {
  std::string_view name;
  std::string_view value;
};

/// None unless the line is a valid header or trailer.
std::optional<Field> split_field(std::string_view line);

/// It is given each line without its CRLF. Each step gives 0, or the status that rejects the request.
class RequestHead {
public:
  i32 read_request_line(std::string_view line, Request& request);
  i32 read_field_line(std::string_view line, Request& request);
  /// At the empty line.
  i32 conclude(Request& request);

  Manner manner() const { return manner_; }
  bool is_chunked() const { return chunked_codings_ != 0; }
  u64 content_length() const { return content_length_.value_or(0); }
  bool expects_continue() const { return expects_continue_; }

private:
  i32 interpret(Field field);
  void read_transfer_codings(std::string_view list);

  /// The host in the request's target, if that is a whole URL.
  String authority_;
  std::optional<u64> content_length_;
  u32 chunked_codings_ = 0;
  Manner manner_;
  bool has_host_ = false;
  bool has_transfer_encoding_ = false;
  bool has_other_coding_ = false;
  bool ends_in_chunked_ = false;
  bool asks_to_close_ = false;
  bool asks_to_keep_alive_ = false;
  bool expects_continue_ = false;
  bool expects_other_ = false;
  /// Whether the next line may continue the last. Never for a header that the server acts on, since something
  /// in front of it may have read that in another way.
  bool may_fold_ = false;
};

} // namespace collet::detail::http
