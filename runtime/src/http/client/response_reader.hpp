// Makes a `Response` of the lines and bytes that libcurl hands over, and checks what libcurl lets pass.
#pragma once

#include "collet/detail/http.hpp"
#include "http/client/decoder.hpp"
#include "io/attempt.hpp"

#include <optional>
#include <string>
#include <vector>

namespace collet::detail::http {

class ResponseReader {
public:
  ResponseReader(const ClientOptions& options, bool is_head) : options_(options), is_head_(is_head) {}

  // These give false to stop the transfer; `fault` then says why.
  /// A line with its end, of an interim response, of the final one or of the trailers.
  bool read_line(std::string_view line);
  /// Bytes of the body, with the chunks taken apart.
  bool read_body(std::string_view bytes);

  std::optional<Failure> fault(const Attempt& attempt) const;
  /// Whether the whole header of the final response has come.
  bool has_header() const { return part_ == Part::body; }
  i32 status() const { return response_.status; }
  /// The bytes of `Location`, if this is a redirect to follow. Its body is then not kept.
  std::optional<std::string> redirection() const;
  /// For a transfer that libcurl calls a success.
  Result<Response> finish(const Attempt& attempt);
  /// For a response whose body libcurl has thrown away.
  Response without_body();

private:
  enum class Part : u8 { status_line, header, body };

  /// A coding to undo. The first gets the body's bytes, and each passes its own on.
  struct Stage {
    std::unique_ptr<Decoder> decoder;
    usize produced = 0;
  };

  bool reject(IoErrorKind kind, std::string reason);
  bool reject_as_too_large();
  void read_header(std::string_view line);
  bool end_header();
  bool read_length();
  bool plan_decoding();
  bool pass_on(usize stage, std::string_view bytes);
  void describe_body();

  const ClientOptions& options_;
  const bool is_head_;
  Part part_ = Part::status_line;
  Response response_;
  std::string location_;
  usize header_bytes_ = 0;
  std::optional<u64> announced_;
  u64 received_ = 0;
  bool is_chunked_ = false;
  bool undoes_content_coding_ = false;
  std::vector<Stage> stages_;
  IoErrorKind fault_kind_ = IoErrorKind::Other;
  /// Empty while all is well.
  std::string fault_;
};

} // namespace collet::detail::http
