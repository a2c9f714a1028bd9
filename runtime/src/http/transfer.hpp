// One request and its response, as a libcurl easy handle.
#pragma once

#include "collet/detail/http.hpp"
#include "http/url.hpp"

#include <curl/curl.h>
#include <memory>
#include <optional>

namespace collet::detail::http {

/// A request as redirects have left it.
struct Hop {
  Url url;
  std::string method;
  Vec<Header> headers;
  View<const u8> body;
};

class Transfer {
public:
  /// Both arguments outlive it.
  Transfer(const Hop& hop, const ClientOptions& options);
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;

  Async<Response> run(const Attempt& attempt);
  /// After `run`: the absolute URL that the response's `Location` names, if it redirects.
  std::optional<std::string> location() const;

private:
  template <class Value> void set(CURLoption option, Value value);
  void set_connection_options();
  void set_method();
  void set_headers();
  void add_header_line(const std::string& line);
  Failure explain(CURLcode code, const Attempt& attempt) const;

  static usize on_header(char* bytes, usize, usize count, void* self);
  static usize on_body(char* bytes, usize, usize count, void* self);

  const Hop& hop_;
  const ClientOptions& options_;
  Response response_;
  usize header_bytes_ = 0;
  bool body_too_large_ = false;
  CURLcode setup_ = CURLE_OK;
  char reason_[CURL_ERROR_SIZE] = "";
  std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)> header_lines_{nullptr, &curl_slist_free_all};
  std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> handle_{curl_easy_init(), &curl_easy_cleanup};
};

} // namespace collet::detail::http
