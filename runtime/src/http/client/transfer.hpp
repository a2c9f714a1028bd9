// One try at a request, as a libcurl easy handle. It is sent once at most: when a kept connection dies,
// libcurl would send any request again by itself.
#pragma once

#include "http/client/response_reader.hpp"
#include "http/client/session.hpp"
#include "http/client/url.hpp"
#include "io/system.hpp"

namespace collet::detail::http {

/// A request as redirects have left it.
struct Hop {
  Url url;
  std::string method;
  Vec<Header> headers;
  View<const u8> body;
};

/// Where a transfer gets its connection. With neither of the last two, it has only the session's.
struct Route {
  bool may_use_proxy = false;
  /// libcurl may open one by itself.
  bool may_connect = false;
  Descriptor dialled;
};

class Transfer {
public:
  /// The first two arguments outlive it.
  Transfer(const Hop& hop, const ClientOptions& options, Route route);
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;

  Async<Response> run(Session& session, const Attempt& attempt);

  // These are for after `run`.
  /// Whether it failed because the session's connection was unfit, or died without a byte of a response.
  bool lacked_a_connection() const { return lacked_a_connection_; }
  /// Whether the server may have got some of the request.
  bool was_sent() const { return was_sent_; }
  const std::optional<std::string>& redirection() const { return redirection_; }

private:
  template <class Value> void set(CURLoption option, Value value);
  using Lines = std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)>;
  void add_line(Lines& lines, const std::string& line);
  void set_route();
  void set_certificates();
  void set_method();
  void set_headers();
  Failure explain(CURLcode code, const Attempt& attempt) const;

  static curl_socket_t on_open_socket(void* self, curlsocktype, curl_sockaddr* address);
  static int on_socket_options(void* self, curl_socket_t, curlsocktype);
  static int on_sending(void* self, char*, char*, int, int);
  static usize on_header(char* bytes, usize, usize count, void* self);
  static usize on_body(char* bytes, usize, usize count, void* self);

  const Hop& hop_;
  const ClientOptions& options_;
  Route route_;
  ResponseReader reader_;
  std::optional<std::string> redirection_;
  bool was_sent_ = false;
  bool lacked_a_connection_ = false;
  int socket_error_ = 0;
  CURLcode setup_ = CURLE_OK;
  char reason_[CURL_ERROR_SIZE] = "";
  Lines header_lines_{nullptr, &curl_slist_free_all};
  Lines destinations_{nullptr, &curl_slist_free_all};
  std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> handle_{curl_easy_init(), &curl_easy_cleanup};
};

} // namespace collet::detail::http
