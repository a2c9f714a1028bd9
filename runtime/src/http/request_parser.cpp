#include "http/request_parser.hpp"

#include "http/syntax.hpp"

// Beast 1.74 asserts on a valid request whose last chunk arrives a byte at a time.
#define BOOST_DISABLE_ASSERTS
#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/status.hpp>

namespace collet::detail::http {

namespace beast = boost::beast;

namespace {

std::string_view standard(beast::string_view text) { return {text.data(), text.size()}; }

} // namespace

std::string_view reason_phrase(i32 status) {
  const beast::http::status known = beast::http::int_to_status(status);
  return known == beast::http::status::unknown ? "" : standard(beast::http::obsolete_reason(known));
}

/// The limits are kept here. Beast's own apply to each call rather than to a whole header, and not to the
/// lines between chunks.
class RequestParser::Beast final : public beast::http::basic_parser<true> {
public:
  explicit Beast(const ServerOptions& options) : options_(options) {
    header_limit(UINT32_MAX);
    body_limit(UINT64_MAX);
  }

  Step feed(ReadBuffer& input) {
    while (!is_done()) {
      if (input.is_empty()) return Step::needs_input;
      const bool in_header = !is_header_done();
      // One byte past the limit is enough to know, and bounds the work.
      const std::string_view bytes =
          in_header ? input.bytes().substr(0, std::min(input.size(), header_room()) + 1) : input.bytes();
      beast::error_code error;
      const usize used = put(boost::asio::buffer(bytes.data(), bytes.size()), error);
      const bool starved = error == beast::http::error::need_more;
      if (error && !starved) return reject(status_for(error, bytes));
      if ((in_header || starved) && (starved ? bytes.size() : used) > header_room())
        return reject(request.method.is_empty() && bytes.find('\n') == std::string_view::npos
                          ? status::uri_too_long
                          : status::headers_too_large);
      header_bytes_ = is_header_done() ? 0 : header_bytes_ + used;
      input.consume(used);
      if (rejection != 0) return Step::rejected;
      if (starved) return Step::needs_input;
      if (is_header_done() && !is_done() && std::exchange(expects_continue_, false))
        return Step::needs_permission;
    }
    return Step::complete;
  }

  Request request;
  Manner manner;
  i32 rejection = 0;

private:
  usize header_room() const { return options_.max_header_bytes - header_bytes_; }

  /// The first reason stands.
  Step reject(i32 status) {
    if (rejection == 0) rejection = status;
    return Step::rejected;
  }

  static i32 status_for(const beast::error_code& error, std::string_view bytes) {
    // Beast says the same of a line that has no version, or goes on after a good one.
    const auto has = [&](std::string_view part) {
      return bytes.substr(0, bytes.find('\n')).find(part) != std::string_view::npos;
    };
    if (error == beast::http::error::bad_version && has(" HTTP/") && !has(" HTTP/1.0") && !has(" HTTP/1.1"))
      return status::version_not_supported;
    return error == beast::http::error::body_limit ? status::content_too_large : status::bad_request;
  }

  usize append_body(beast::string_view bytes) {
    request.body.extend(as_bytes(standard(bytes)));
    return bytes.size();
  }

  void announce_body(u64 size) {
    if (size > options_.max_body_bytes - request.body.len()) reject(status::content_too_large);
  }

  void on_request_impl(beast::http::verb verb, beast::string_view method, beast::string_view target,
                       int version, beast::error_code&) override {
    constexpr int version_1_0 = 10;
    request.method = lossy_string(standard(method));
    request.url = lossy_string(standard(target));
    manner.is_version_1_0 = version == version_1_0;
    manner.is_head = verb == beast::http::verb::head;
  }

  void on_field_impl(beast::http::field field, beast::string_view name, beast::string_view value,
                     beast::error_code&) override {
    // A trailer must not pass for a header, which something in front of the server may have checked.
    if (header_ended_) return;
    if (field == beast::http::field::host) ++hosts_;
    if (field == beast::http::field::transfer_encoding) {
      if (manner.is_version_1_0) reject(status::bad_request);
      if (!equal_ignoring_case(standard(value), "chunked")) reject(status::not_implemented);
    }
    if (field == beast::http::field::expect && !manner.is_version_1_0) {
      expects_continue_ = equal_ignoring_case(standard(value), "100-continue");
      if (!expects_continue_) reject(status::expectation_failed);
    }
    request.headers.push({lossy_string(standard(name)), lossy_string(standard(value))});
  }

  void on_header_impl(beast::error_code&) override {
    header_ended_ = true;
    manner.keep_alive = keep_alive();
    if (hosts_ > 1 || (hosts_ == 0 && !manner.is_version_1_0)) reject(status::bad_request);
    announce_body(content_length().value_or(0));
  }

  void on_chunk_header_impl(u64 size, beast::string_view, beast::error_code&) override {
    announce_body(size);
  }
  usize on_body_impl(beast::string_view bytes, beast::error_code&) override { return append_body(bytes); }
  usize on_chunk_body_impl(u64, beast::string_view bytes, beast::error_code&) override {
    return append_body(bytes);
  }

  void on_response_impl(int, beast::string_view, int, beast::error_code&) override {}
  void on_body_init_impl(const boost::optional<u64>&, beast::error_code&) override {}
  void on_finish_impl(beast::error_code&) override {}

  const ServerOptions& options_;
  usize header_bytes_ = 0;
  usize hosts_ = 0;
  bool header_ended_ = false;
  bool expects_continue_ = false;
};

RequestParser::RequestParser(const ServerOptions& options) : beast_(std::make_unique<Beast>(options)) {}
RequestParser::~RequestParser() = default;

RequestParser::Step RequestParser::feed(ReadBuffer& input) { return beast_->feed(input); }
Request RequestParser::take_request() { return std::move(beast_->request); }
Manner RequestParser::manner() const { return beast_->manner; }
i32 RequestParser::rejection() const { return beast_->rejection; }

} // namespace collet::detail::http
