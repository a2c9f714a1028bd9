#include "collet/detail/values/text.hpp"

#include "collet/detail/json.hpp"
#include "fuzz/readers.hpp"

#include <cmath>
#include <vector>

namespace collet::detail::fuzz {
namespace {

template <class T> void read_number(const String& text, usize radix) {
  const auto [value, problem] = texts::parse_number<T>(text, radix);
  if (!problem.is_empty() || std::isnan(static_cast<f64>(value))) return;
  const auto [again, second_problem] = texts::parse_number<T>(to_string(value), 10);
  require(second_problem.is_empty() && again == value);
}

/// Each line, or each failure to read one, when the bytes come `step` at a time.
std::vector<std::string> lines_of(std::string_view bytes, usize step, usize limit) {
  std::vector<std::string> lines;
  for (ReadBuffer buffer;;) {
    const auto line = buffer.take_line(limit, bytes.empty(), network_attempt("read from", "the fuzzer"));
    if (!line)
      deliver(bytes, step, buffer);
    else if (line->is_ok() && !line->value.is_some())
      return lines;
    else
      lines.emplace_back(as_text(to_string(*line)));
  }
}

} // namespace

void read_text(std::string_view bytes) {
  const usize cut = std::min<usize>(take_byte(bytes) % 40, bytes.size());
  const String separator = lossy_string(bytes.substr(0, cut));
  const String text = lossy_string(bytes.substr(cut));
  require(is_utf8(bytes.substr(cut)) == (as_text(text) == bytes.substr(cut)));
  for (const String& made : {text, texts::to_upper(text), texts::to_lower(text),
                             texts::trim(text, true, true), to_quoted_string(text)})
    require(is_utf8(as_text(made)));

  StringBuilder joined;
  const Vec<String> parts = texts::split(text, separator, ~usize{0});
  for (const String& part : parts) {
    require(is_utf8(as_text(part)));
    if (&part != parts.begin()) joined.append(separator);
    joined.append(part);
  }
  require(joined.finish() == text);
  for (const String& word : texts::split_whitespace(text))
    require(!word.is_empty() && texts::trim(word, true, true) == word);
  for (const String& line : texts::lines(text)) require(as_text(line).find('\n') == std::string_view::npos);

  const auto position = [](Maybe<usize> found) {
    return found.is_some() ? found.value : std::string_view::npos;
  };
  require(position(texts::find(text, separator, 0)) == as_text(text).find(as_text(separator)));
  require(position(texts::find_last(text, separator)) == as_text(text).rfind(as_text(separator)));
}

void read_numbers(std::string_view bytes) {
  const usize radix = 2 + take_byte(bytes) % 35;
  const String text = lossy_string(bytes);
  read_number<i8>(text, radix);
  read_number<u32>(text, radix);
  read_number<i64>(text, radix);
  read_number<u64>(text, radix);
  read_number<f32>(text, radix);
  read_number<f64>(text, radix);
}

void read_lines(std::string_view bytes) {
  const usize step = 1 + usize{take_byte(bytes)};
  const usize limit = take_byte(bytes);
  require(lines_of(bytes, step, limit) == lines_of(bytes, ReadBuffer::chunk, limit));
}

void read_json(std::string_view bytes) {
  const String text = lossy_string(bytes);
  const JsonScan scan = scan_json(text, 16);
  require(scan.position <= text.len() && scan.problem.is_empty() != scan.tokens.is_empty());
  // `std.json` trusts the counts to add up to one value.
  i64 expected = scan.tokens.is_empty() ? 0 : 1;
  for (const JsonToken& token : scan.tokens) {
    require(expected-- > 0 && is_utf8(as_text(token.text)));
    if (token.kind == JsonTokenKind::ListToken) expected += token.integer;
    if (token.kind == JsonTokenKind::ObjectToken) expected += 2 * token.integer;
  }
  require(expected == 0);
}

} // namespace collet::detail::fuzz
