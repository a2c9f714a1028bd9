#include "http/client/response_reader.hpp"

#include "http/status.hpp"
#include "http/syntax.hpp"
#include "io/read_buffer.hpp"

#include <algorithm>
#include <charconv>

namespace collet::detail::http {
namespace {

/// The elements of all headers of that name, in order, without those that stand for no coding.
std::vector<std::string_view> codings_in(const Vec<Header>& headers, std::string_view name) {
  std::vector<std::string_view> codings;
  for (const Header& header : headers) {
    std::string_view list = is_named(header, name) ? as_text(header.value) : "";
    for (std::string_view coding; !(coding = take_element(list)).empty();)
      if (!equal_ignoring_case(coding, "identity") && !equal_ignoring_case(coding, "none"))
        codings.push_back(coding);
  }
  return codings;
}

/// libcurl has checked the line.
i32 status_in(std::string_view line) {
  line = trimmed(line);
  line = trimmed(line.substr(std::min(line.find(' '), line.size())));
  i32 code = status::ok;
  std::from_chars(line.data(), line.data() + line.size(), code);
  return code;
}

} // namespace

bool ResponseReader::reject(IoErrorKind kind, std::string reason) {
  if (!fault_.empty()) return false;
  fault_kind_ = kind;
  fault_ = std::move(reason);
  return false;
}

bool ResponseReader::reject_as_too_large() {
  return reject(IoErrorKind::TooLarge,
                "the body is larger than " + std::to_string(options_.max_body_bytes) + " bytes");
}

std::optional<Failure> ResponseReader::fault(const Attempt& attempt) const {
  if (fault_.empty()) return std::nullopt;
  return attempt.failure(fault_kind_, fault_);
}

bool ResponseReader::read_line(std::string_view line) {
  constexpr usize max_header_bytes = usize{256} << 10U;
  header_bytes_ += line.size();
  if (header_bytes_ > max_header_bytes)
    return reject(IoErrorKind::TooLarge,
                  "the headers are larger than " + std::to_string(max_header_bytes) + " bytes");
  line = without_carriage_return(line.substr(0, line.find('\n')));
  switch (part_) {
  case Part::status_line:
    response_ = {status_in(line)};
    location_.clear();
    part_ = Part::header;
    return true;
  case Part::header:
    // libcurl ends the header at any line that begins with a CR.
    if (line.starts_with('\r')) return reject(IoErrorKind::InvalidData, "a header begins with a CR");
    if (line.empty()) return end_header();
    read_header(line);
    return true;
  // A trailer must not pass for a header (RFC 9110 6.5.1).
  case Part::body: return true;
  }
  return true;
}

void ResponseReader::read_header(std::string_view line) {
  // What is returned can be sent on (RFC 9110 5.5).
  std::string text(line);
  std::ranges::replace_if(text, is_control, ' ');
  line = text;
  Vec<Header>& headers = response_.headers;
  if (line.starts_with(' ') || line.starts_with('\t')) {
    if (!headers.is_empty()) append_folded(headers.slot(headers.len() - 1), line);
  } else if (const usize colon = line.find(':'); colon != std::string_view::npos) {
    const std::string_view name = trimmed(line.substr(0, colon));
    const std::string_view value = trimmed(line.substr(colon + 1));
    if (location_.empty() && equal_ignoring_case(name, "Location")) location_ = value;
    headers.push({lossy_string(name), lossy_string(value)});
  }
}

bool ResponseReader::end_header() {
  const bool is_interim = status() < status::ok && status() != status::switching_protocols;
  part_ = is_interim ? Part::status_line : Part::body;
  if (is_interim || is_head_ || status::has_no_body(status())) return true;
  if (!read_length()) return false;
  if (redirection()) return true;
  if (!plan_decoding()) return false;
  return !stages_.empty() || announced_.value_or(0) <= options_.max_body_bytes || reject_as_too_large();
}

/// libcurl takes the last length, and the digits at its front (RFC 9112 6.3).
bool ResponseReader::read_length() {
  if (find_header(view(response_.headers), "Transfer-Encoding").is_some()) return true;
  for (const Header& header : response_.headers) {
    if (!is_named(header, "Content-Length")) continue;
    const std::optional<u64> length = parse_length(as_text(header.value));
    if (!length || announced_.value_or(*length) != *length)
      return reject(IoErrorKind::InvalidData, "the response has no single valid Content-Length");
    announced_ = length;
  }
  return true;
}

bool ResponseReader::plan_decoding() {
  constexpr usize most_codings = 5;
  std::vector<std::string_view> transfer = codings_in(response_.headers, "Transfer-Encoding");
  const std::vector<std::string_view> content = codings_in(response_.headers, "Content-Encoding");
  is_chunked_ = !transfer.empty() && equal_ignoring_case(transfer.back(), "chunked");
  if (is_chunked_) transfer.pop_back();
  if (transfer.size() + content.size() > most_codings)
    return reject(IoErrorKind::InvalidData,
                  "the body has more than " + std::to_string(most_codings) + " codings");
  const auto add_stages = [&](const std::vector<std::string_view>& codings) {
    for (usize count = codings.size(); count != 0; --count)
      stages_.push_back({make_decoder(codings[count - 1])});
    return std::ranges::all_of(stages_, [](const Stage& stage) { return stage.decoder != nullptr; });
  };
  if (!add_stages(transfer)) return reject(IoErrorKind::InvalidData, "the transfer coding is unknown");
  // A part of a compressed stream cannot be decoded. Like an unknown coding, it stays as it is labelled.
  undoes_content_coding_ = !content.empty() && status() != status::partial_content && add_stages(content);
  if (!undoes_content_coding_) stages_.resize(transfer.size());
  return true;
}

bool ResponseReader::read_body(std::string_view bytes) {
  received_ += bytes.size();
  if (redirection()) return received_ <= options_.max_body_bytes || reject_as_too_large();
  return pass_on(0, bytes);
}

bool ResponseReader::pass_on(usize stage, std::string_view bytes) {
  if (stage == stages_.size()) {
    if (bytes.size() > options_.max_body_bytes - response_.body.len()) return reject_as_too_large();
    response_.body.extend(as_bytes(bytes));
    return true;
  }
  const auto sink = [this, stage](std::string_view decoded) {
    // Between two codings a little input could grow into endless work, and yet into no body.
    constexpr usize overhead = usize{64} << 10U;
    usize& produced = stages_[stage].produced;
    produced += decoded.size();
    if (produced > overhead && (produced - overhead) / 2 > options_.max_body_bytes)
      return reject_as_too_large();
    return pass_on(stage + 1, decoded);
  };
  return stages_[stage].decoder->feed(bytes, sink) ||
         reject(IoErrorKind::InvalidData, "the compressed body is damaged");
}

std::optional<std::string> ResponseReader::redirection() const {
  if (!status::is_redirect(status()) || options_.max_redirects == 0 || location_.empty()) return std::nullopt;
  return location_;
}

Result<Response> ResponseReader::finish(const Attempt& attempt) {
  if (!has_header())
    return attempt.failure(IoErrorKind::UnexpectedEnd,
                           "the connection ended before the response's header did");
  if (announced_ && received_ != *announced_)
    return attempt.failure(IoErrorKind::UnexpectedEnd, "the body ended after " + std::to_string(received_) +
                                                           " of " + std::to_string(*announced_) + " bytes");
  // Servers label an empty body too, but only its framing can show that nothing is missing.
  const bool is_surely_empty = received_ == 0 && (announced_ || is_chunked_);
  if (!is_surely_empty &&
      !std::ranges::all_of(stages_, [](const Stage& stage) { return stage.decoder->is_complete(); }))
    return attempt.failure(IoErrorKind::UnexpectedEnd, "the compressed body is cut short");
  if (!is_head_ && !status::has_no_body(status())) describe_body();
  return Result<Response>::ok(std::move(response_));
}

Response ResponseReader::without_body() {
  response_.body.clear();
  describe_body();
  return std::move(response_);
}

/// Makes the headers true of the body as it is returned.
void ResponseReader::describe_body() {
  Vec<Header>& headers = response_.headers;
  remove_headers(headers, {"Transfer-Encoding", "Trailer"});
  if (undoes_content_coding_)
    remove_headers(headers, {"Content-Encoding", "Content-MD5", "Content-Digest", "Repr-Digest", "Digest"});
  for (Header& header : headers)
    if (is_named(header, "Content-Length")) header.value = lossy_string(std::to_string(response_.body.len()));
}

} // namespace collet::detail::http
