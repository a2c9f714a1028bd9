#include "collet/detail/json.hpp"

#include "collet/detail/values/arithmetic.hpp"
#include "collet/detail/values/format.hpp"

#include <nlohmann/json.hpp>

#include <charconv>
#include <iterator>
#include <string_view>

namespace collet::detail {
namespace {

constexpr usize escape_size = 6;

/// Lets the handler see how far the parser has read, which the parser tells only for its own errors.
struct Cursor {
  // NOLINTBEGIN(readability-identifier-naming): the standard's names
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = char;
  // NOLINTEND(readability-identifier-naming)

  const char** next;

  /// The parser takes a NUL byte for the end, and would ignore what follows. This byte is an error anywhere.
  char operator*() const { return **next == '\0' ? '\x01' : **next; }
  Cursor& operator++() {
    ++*next;
    return *this;
  }
  bool operator==(const Cursor& other) const { return *next == *other.next; }
};

/// The parser's message without its codes, its position and its quotation of the input, which may be huge.
String summary_of(const nlohmann::json::exception& error) {
  constexpr int number_overflow = 406;
  if (error.id == number_overflow) return "the number is out of range";
  std::string_view message = error.what();
  if (const usize start = message.find(" - "); start != std::string_view::npos)
    message.remove_prefix(start + 3);
  message = message.substr(0, message.find("; last read: "));
  if (message.starts_with("invalid string: control character"))
    return "a control character in a string must be escaped";
  return String::from_bytes_lossy(message.data(), message.size());
}

/// The UTF-16 unit that the text begins with, if that is a `\u` escape; else 0.
unsigned escaped_unit(std::string_view text) {
  if (text.size() < escape_size || !text.starts_with("\\u")) return 0;
  unsigned unit = 0;
  const char* end = text.data() + escape_size;
  return std::from_chars(text.data() + 2, end, unit, 16).ptr == end ? unit : 0;
}

/// RFC 8259 allows half of a surrogate pair, and the parser does not. Positions stay as they are.
String without_lone_surrogates(const String& text) {
  constexpr unsigned high = 0xD800;
  constexpr unsigned low = 0xDC00;
  const std::string_view bytes(text.data(), text.len());
  const auto half_at = [&](usize position) { return escaped_unit(bytes.substr(position)) & ~0x3FFU; };
  StringBuilder mended;
  for (usize position = bytes.find('\\'); position < bytes.size();
       position = bytes.find('\\', position + 2)) {
    const unsigned half = half_at(position);
    if (half == high && half_at(position + escape_size) == low) {
      position += escape_size;
    } else if (half == high || half == low) {
      mended.append(text.data() + mended.len(), position - mended.len());
      mended.append("\\ufffd");
    }
  }
  if (mended.len() == 0) return text;
  mended.append(text.data() + mended.len(), text.len() - mended.len());
  return mended.finish();
}

/// The handler of nlohmann's SAX interface.
class TokenCollector {
public:
  TokenCollector(const String& text, usize max_depth)
      : start_(text.data()), next_(start_), end_(start_ + text.len()), max_depth_(max_depth) {}

  JsonScan run() {
    nlohmann::json::sax_parse(Cursor{&next_}, Cursor{&end_}, this);
    return std::move(scan_);
  }

  bool null() { return add({.kind = JsonTokenKind::NullToken}); }
  bool boolean(bool value) { return add({.kind = JsonTokenKind::BooleanToken, .integer = value ? 1 : 0}); }
  bool number_integer(i64 value) { return add({.kind = JsonTokenKind::IntToken, .integer = value}); }
  bool number_unsigned(u64 value) {
    return fits<i64>(value) ? number_integer(static_cast<i64>(value))
                            : number_float(static_cast<f64>(value), {});
  }
  bool number_float(f64 value, const std::string& /*spelling*/) {
    return add({.kind = JsonTokenKind::RealToken, .real = value});
  }
  bool string(const std::string& value) { return add(text_token(value)); }
  static bool binary(const nlohmann::json::binary_t& /*only in binary formats*/) { return false; }

  bool start_array(usize /*size*/) { return open(JsonTokenKind::ListToken); }
  bool end_array() { return open_.pop().is_some(); }
  bool start_object(usize /*size*/) { return open(JsonTokenKind::ObjectToken); }
  bool end_object() { return open_.pop().is_some(); }
  bool key(const std::string& name) {
    scan_.tokens.push(text_token(name));
    return true;
  }

  /// `bytes_read` counts the byte at fault, or the end of the input.
  bool parse_error(usize bytes_read, const std::string& /*token*/, const nlohmann::json::exception& error) {
    return fail(summary_of(error), bytes_read == 0 ? 0 : bytes_read - 1);
  }

private:
  static JsonToken text_token(const std::string& text) {
    return {.kind = JsonTokenKind::TextToken, .text = String::from_bytes(text.data(), text.size())};
  }

  bool add(JsonToken token) {
    if (!open_.is_empty()) ++scan_.tokens.slot(open_.slot(open_.len() - 1)).integer;
    scan_.tokens.push(std::move(token));
    return true;
  }

  bool open(JsonTokenKind kind) {
    if (open_.len() == max_depth_)
      return fail(format("nested more than {} deep", max_depth_), static_cast<usize>(next_ - start_) - 1);
    add({.kind = kind});
    open_.push(scan_.tokens.len() - 1);
    return true;
  }

  bool fail(String problem, usize position) {
    scan_ = {{}, std::move(problem), std::min(position, static_cast<usize>(end_ - start_))};
    return false;
  }

  const char* start_;
  const char* next_;
  const char* end_;
  usize max_depth_;
  JsonScan scan_;
  /// The tokens of the lists and objects that are not closed yet.
  Vec<usize> open_;
};

} // namespace

JsonScan scan_json(const String& text, usize max_depth) {
  const String mended = without_lone_surrogates(text);
  return TokenCollector(mended, max_depth).run();
}

} // namespace collet::detail
