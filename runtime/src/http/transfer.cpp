#include "http/transfer.hpp"

#include "http/session.hpp"
#include "http/syntax.hpp"
#include "io/system.hpp"

#include <cstdlib>
#include <sys/socket.h>

namespace collet::detail::http {
namespace {

constexpr usize max_header_bytes = usize{256} << 10U;

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

/// Child processes must not inherit the connection.
curl_socket_t open_socket(void*, curlsocktype, curl_sockaddr* address) {
  return ::socket(address->family, address->socktype | SOCK_CLOEXEC, address->protocol);
}

IoErrorKind kind_of(CURLcode code) {
  switch (code) {
  case CURLE_URL_MALFORMAT:
  case CURLE_BAD_FUNCTION_ARGUMENT: return IoErrorKind::InvalidInput;
  case CURLE_COULDNT_RESOLVE_HOST:
  case CURLE_COULDNT_RESOLVE_PROXY: return IoErrorKind::UnknownHost;
  case CURLE_COULDNT_CONNECT:
  case CURLE_OPERATION_TIMEDOUT: return IoErrorKind::Unreachable;
  case CURLE_SEND_ERROR:
  case CURLE_RECV_ERROR: return IoErrorKind::ConnectionLost;
  case CURLE_GOT_NOTHING:
  case CURLE_PARTIAL_FILE: return IoErrorKind::UnexpectedEnd;
  case CURLE_UNSUPPORTED_PROTOCOL:
  case CURLE_WEIRD_SERVER_REPLY:
  case CURLE_BAD_CONTENT_ENCODING: return IoErrorKind::InvalidData;
  case CURLE_SSL_CONNECT_ERROR:
  case CURLE_PEER_FAILED_VERIFICATION:
  case CURLE_SSL_CACERT_BADFILE: return IoErrorKind::TlsFailure;
  case CURLE_OUT_OF_MEMORY: return IoErrorKind::OutOfResources;
  default: return IoErrorKind::Other;
  }
}

} // namespace

template <class Value> void Transfer::set(CURLoption option, Value value) {
  if (setup_ == CURLE_OK)
    setup_ = handle_ ? curl_easy_setopt(handle_.get(), option, value) : CURLE_OUT_OF_MEMORY;
}

Transfer::Transfer(const Hop& hop, const ClientOptions& options) : hop_(hop), options_(options) {
  set(CURLOPT_ERRORBUFFER, static_cast<char*>(reason_));
  set(CURLOPT_HEADERFUNCTION, &on_header);
  set(CURLOPT_HEADERDATA, this);
  set(CURLOPT_WRITEFUNCTION, &on_body);
  set(CURLOPT_WRITEDATA, this);
  set_connection_options();
  set_method();
  set_headers();
}

void Transfer::set_connection_options() {
  set(CURLOPT_URL, hop_.url.text.c_str());
  set(CURLOPT_PROTOCOLS_STR, "http,https");
  set(CURLOPT_NOSIGNAL, 1L);
  // Otherwise cancelling would wait for a name lookup to end.
  set(CURLOPT_QUICK_EXIT, 1L);
  set(CURLOPT_OPENSOCKETFUNCTION, &open_socket);
  set(CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
  // A proxy's loopback is not ours.
  if (hop_.url.is_loopback) set(CURLOPT_PROXY, "");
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
  set(CURLOPT_ACCEPT_ENCODING, "");
  for (const Header& header : hop_.headers) {
    const std::string_view value = trimmed(as_text(header.value));
    // To libcurl, "Name:" removes a header and "Name;" sends an empty one.
    if (!is_framing(header))
      add_header_line(std::string(as_text(header.name)).append(value.empty() ? ";" : ": ").append(value));
  }
  for (const String& unasked : {String("Content-Type"), String("Expect")})
    if (!find_header(view(hop_.headers), unasked).is_some())
      add_header_line(std::string(as_text(unasked)) + ":");
  set(CURLOPT_HTTPHEADER, header_lines_.get());
}

void Transfer::add_header_line(const std::string& line) {
  curl_slist* lines = curl_slist_append(header_lines_.get(), line.c_str());
  if (lines == nullptr)
    setup_ = CURLE_OUT_OF_MEMORY;
  else if (!header_lines_)
    header_lines_.reset(lines);
}

usize Transfer::on_header(char* bytes, usize, usize count, void* self) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  transfer.header_bytes_ += count;
  if (transfer.header_bytes_ > max_header_bytes) return CURL_WRITEFUNC_ERROR;
  Vec<Header>& headers = transfer.response_.headers;
  const std::string_view line(bytes, count);
  const usize colon = line.find(':');
  if (line.starts_with("HTTP/")) {
    // What came before was an interim response.
    headers.clear();
  } else if (line.starts_with(' ') || line.starts_with('\t')) {
    if (headers.is_empty()) return count;
    String& folded = headers.slot(headers.len() - 1).value;
    folded = concat(concat(folded, " "), lossy_string(trimmed(line)));
  } else if (colon != std::string_view::npos) {
    headers.push({lossy_string(line.substr(0, colon)), lossy_string(trimmed(line.substr(colon + 1)))});
  }
  return count;
}

/// It gets the bytes after decompression, so the limit holds for those.
usize Transfer::on_body(char* bytes, usize, usize count, void* self) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  if (count > transfer.options_.max_body_bytes - transfer.response_.body.len()) {
    transfer.body_too_large_ = true;
    return CURL_WRITEFUNC_ERROR;
  }
  transfer.response_.body.extend(as_bytes({bytes, count}));
  return count;
}

Failure Transfer::explain(CURLcode code, const Attempt& attempt) const {
  if (body_too_large_)
    return attempt.failure(IoErrorKind::TooLarge,
                           "the body is larger than " + std::to_string(options_.max_body_bytes) + " bytes");
  if (header_bytes_ > max_header_bytes)
    return attempt.failure(IoErrorKind::TooLarge,
                           "the headers are larger than " + std::to_string(max_header_bytes) + " bytes");
  long error_number = 0;
  if (code == CURLE_COULDNT_CONNECT) curl_easy_getinfo(handle_.get(), CURLINFO_OS_ERRNO, &error_number);
  if (error_number != 0) return attempt.failure(error_number);
  return attempt.failure(kind_of(code),
                         reason_[0] != '\0' ? static_cast<const char*>(reason_) : curl_easy_strerror(code));
}

Async<Response> Transfer::run(const Attempt& attempt) {
  if (setup_ != CURLE_OK) co_return explain(setup_, attempt);
  const Result<CURLcode> verdict = co_await perform(handle_.get(), hop_.url.origin, attempt);
  if (!verdict.is_ok()) co_return fail(verdict.error);
  if (verdict.value != CURLE_OK) co_return explain(verdict.value, attempt);
  long status = 0;
  curl_easy_getinfo(handle_.get(), CURLINFO_RESPONSE_CODE, &status);
  response_.status = static_cast<i32>(status);
  co_return Result<Response>::ok(std::move(response_));
}

std::optional<std::string> Transfer::location() const {
  const char* url = nullptr;
  curl_easy_getinfo(handle_.get(), CURLINFO_REDIRECT_URL, &url);
  return url != nullptr ? std::optional<std::string>(url) : std::nullopt;
}

} // namespace collet::detail::http
