#include "http/client/transfer.hpp"

#include "http/status.hpp"
#include "http/syntax.hpp"

#include <cstdlib>
#include <sys/socket.h>

namespace collet::detail::http {
namespace {

IoErrorKind kind_of(CURLcode code) {
  switch (code) {
  case CURLE_URL_MALFORMAT:
  case CURLE_BAD_FUNCTION_ARGUMENT: return IoErrorKind::InvalidInput;
  case CURLE_COULDNT_RESOLVE_HOST:
  case CURLE_COULDNT_RESOLVE_PROXY: return IoErrorKind::UnknownHost;
  case CURLE_COULDNT_CONNECT:
  case CURLE_OPERATION_TIMEDOUT: return IoErrorKind::Unreachable;
  case CURLE_HTTP2_STREAM:
  case CURLE_SEND_ERROR:
  case CURLE_RECV_ERROR: return IoErrorKind::ConnectionLost;
  case CURLE_GOT_NOTHING:
  case CURLE_PARTIAL_FILE: return IoErrorKind::UnexpectedEnd;
  case CURLE_UNSUPPORTED_PROTOCOL:
  case CURLE_WEIRD_SERVER_REPLY:
  case CURLE_HTTP2:
  case CURLE_BAD_CONTENT_ENCODING: return IoErrorKind::InvalidData;
  case CURLE_SSL_CONNECT_ERROR:
  case CURLE_PEER_FAILED_VERIFICATION:
  case CURLE_SSL_CACERT_BADFILE: return IoErrorKind::TlsFailure;
  case CURLE_OUT_OF_MEMORY: return IoErrorKind::OutOfResources;
  default: return IoErrorKind::Other;
  }
}

/// libcurl has limits of its own, such as 100 KiB for a header's line. Before version 8.6 it calls those a
/// lack of memory.
bool is_past_a_limit(CURLcode code, bool was_sent) {
  constexpr int too_large = 100;
  return static_cast<int>(code) == too_large || (code == CURLE_OUT_OF_MEMORY && was_sent);
}

} // namespace

template <class Value> void Transfer::set(CURLoption option, Value value) {
  if (setup_ == CURLE_OK)
    setup_ = handle_ ? curl_easy_setopt(handle_.get(), option, value) : CURLE_OUT_OF_MEMORY;
}

void Transfer::add_line(Lines& lines, const std::string& line) {
  curl_slist* longer = curl_slist_append(lines.get(), line.c_str());
  if (longer == nullptr)
    setup_ = CURLE_OUT_OF_MEMORY;
  else if (!lines)
    lines.reset(longer);
}

Transfer::Transfer(const Hop& hop, const ClientOptions& options, Route route)
    : hop_(hop), options_(options), route_(std::move(route)), reader_(options, hop.method == "HEAD") {
  set(CURLOPT_URL, hop_.url.text.c_str());
  set(CURLOPT_PROTOCOLS_STR, "http,https");
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_ERRORBUFFER, static_cast<char*>(reason_));
  set(CURLOPT_PREREQFUNCTION, &on_sending);
  set(CURLOPT_PREREQDATA, this);
  set(CURLOPT_HEADERFUNCTION, &on_header);
  set(CURLOPT_HEADERDATA, this);
  set(CURLOPT_WRITEFUNCTION, &on_body);
  set(CURLOPT_WRITEDATA, this);
  set(CURLOPT_HTTP_CONTENT_DECODING, 0L);
  set_route();
  set_certificates();
  set_method();
  set_headers();
}

void Transfer::set_route() {
  set(CURLOPT_OPENSOCKETFUNCTION, &on_open_socket);
  set(CURLOPT_OPENSOCKETDATA, this);
  if (route_.may_use_proxy) {
    // Otherwise cancelling would wait for a name lookup to end.
    set(CURLOPT_QUICK_EXIT, 1L);
    set(CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
    set(CURLOPT_TCP_KEEPALIVE, 1L);
    return;
  }
  set(CURLOPT_PROXY, "");
  // libcurl would give a silent address minutes before it tries the next of that family. So we connect, and
  // this address, which is never used, keeps it from looking up the name.
  add_line(destinations_, "::127.0.0.1:");
  set(CURLOPT_CONNECT_TO, destinations_.get());
  set(CURLOPT_SOCKOPTFUNCTION, &on_socket_options);
}

void Transfer::set_certificates() {
  if (options_.ca_file.is_some()) {
    set(CURLOPT_CAINFO, std::string(as_text(options_.ca_file.value)).c_str());
    set(CURLOPT_CAPATH, static_cast<const char*>(nullptr));
  } else if (const char* file = std::getenv("SSL_CERT_FILE"); file != nullptr && *file != '\0') {
    set(CURLOPT_CAINFO, file);
  }
}

void Transfer::set_method() {
  if (hop_.method == "HEAD") return set(CURLOPT_NOBODY, 1L);
  set(CURLOPT_CUSTOMREQUEST, hop_.method.c_str());
  if (hop_.body.len() == 0 && hop_.method != "POST" && hop_.method != "PUT" && hop_.method != "PATCH") return;
  set(CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(hop_.body.len()));
  // Given null, libcurl would read the body from standard input.
  set(CURLOPT_POSTFIELDS, hop_.body.len() != 0 ? as_text(hop_.body).data() : "");
}

void Transfer::set_headers() {
  set(CURLOPT_USERAGENT, "collet");
  for (const Header& header : hop_.headers) {
    const std::string_view value = trimmed(as_text(header.value));
    // To libcurl, "Name:" removes a header and "Name;" sends an empty one.
    if (!is_framing(header))
      add_line(header_lines_,
               std::string(as_text(header.name)).append(value.empty() ? ";" : ": ").append(value));
  }
  const auto has = [&](const String& name) { return find_header(view(hop_.headers), name).is_some(); };
  if (!has("Content-Type")) add_line(header_lines_, "Content-Type:");
  if (!has("Expect")) add_line(header_lines_, "Expect:");
  // A range would be one of the compressed bytes.
  if (!has("Accept-Encoding"))
    add_line(header_lines_, "Accept-Encoding: " + std::string(has("Range") ? "identity" : accepted_codings));
  set(CURLOPT_HTTPHEADER, header_lines_.get());
}

curl_socket_t Transfer::on_open_socket(void* self, curlsocktype, curl_sockaddr* address) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  if (transfer.route_.dialled) return transfer.route_.dialled.release();
  if (!transfer.route_.may_connect || transfer.was_sent_) {
    transfer.lacked_a_connection_ = true;
    return CURL_SOCKET_BAD;
  }
  // Child processes must not inherit the connection.
  const int socket = ::socket(address->family, address->socktype | SOCK_CLOEXEC, address->protocol);
  if (socket < 0 && last_error() != EAFNOSUPPORT) transfer.socket_error_ = last_error();
  return socket;
}

/// libcurl 7.88 calls `connect` all the same. On a socket that connected without blocking, the first such
/// call only reports the success.
int Transfer::on_socket_options(void*, curl_socket_t, curlsocktype) { return CURL_SOCKOPT_ALREADY_CONNECTED; }

int Transfer::on_sending(void* self, char*, char*, int, int) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  if (!std::exchange(transfer.was_sent_, true)) return CURL_PREREQFUNC_OK;
  transfer.lacked_a_connection_ = true;
  return CURL_PREREQFUNC_ABORT;
}

usize Transfer::on_header(char* bytes, usize, usize count, void* self) {
  return static_cast<Transfer*>(self)->reader_.read_line({bytes, count}) ? count : CURL_WRITEFUNC_ERROR;
}

usize Transfer::on_body(char* bytes, usize, usize count, void* self) {
  return static_cast<Transfer*>(self)->reader_.read_body({bytes, count}) ? count : CURL_WRITEFUNC_ERROR;
}

Failure Transfer::explain(CURLcode code, const Attempt& attempt) const {
  if (std::optional<Failure> fault = reader_.fault(attempt)) return std::move(*fault);
  if (lacked_a_connection_)
    return attempt.failure(IoErrorKind::ConnectionLost, "the connection ended before any response");
  if (is_past_a_limit(code, was_sent_)) return attempt.failure(IoErrorKind::TooLarge, "a header is too long");
  long error_number = 0;
  if (code == CURLE_COULDNT_CONNECT) {
    curl_easy_getinfo(handle_.get(), CURLINFO_OS_ERRNO, &error_number);
    if (socket_error_ != 0) error_number = socket_error_;
  }
  if (error_number != 0) return attempt.failure(error_number);
  std::string_view reason = reason_[0] != '\0' ? static_cast<const char*>(reason_) : curl_easy_strerror(code);
  // libcurl quotes a proxy's URL that it cannot use, password and all.
  if (reason.starts_with("Unsupported proxy")) reason = "the proxy's URL in the environment is not usable";
  return attempt.failure(kind_of(code), reason);
}

Async<Response> Transfer::run(Session& session, const Attempt& attempt) {
  if (setup_ != CURLE_OK) co_return explain(setup_, attempt);
  const Result<CURLcode> verdict = co_await session.perform(handle_.get(), attempt);
  if (!verdict.is_ok()) co_return fail(verdict.error);
  if (lacked_a_connection_ && reader_.has_header() && reader_.status() == status::expectation_failed) {
    // libcurl meant to ask again, and has skipped the body for that.
    lacked_a_connection_ = false;
    co_return Result<Response>::ok(reader_.without_body());
  }
  if (verdict.value != CURLE_OK) co_return explain(verdict.value, attempt);
  redirection_ = reader_.redirection();
  co_return reader_.finish(attempt);
}

} // namespace collet::detail::http
