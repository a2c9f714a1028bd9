#include "collet/detail/values/structure.hpp"
#include "collet/detail/values/time.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cstring>

namespace collet::detail {
namespace {

/// For numbers, whose text is short.
template <class... Arguments>
void write_short(Printer& printer, fmt::format_string<Arguments...> pattern, Arguments&&... arguments) {
  std::array<char, 64> text{};
  printer.write(
      text.data(),
      fmt::format_to_n(text.data(), text.size(), pattern, std::forward<Arguments>(arguments)...).size);
}

} // namespace

void Printer::write(const char* text) { text_.append(text, std::strlen(text)); }

void Printer::integer(AnyInteger value) {
  std::array<char, 24> text{};
  const auto written = value.is_signed ? std::to_chars(text.begin(), text.end(), static_cast<i64>(value.bits))
                                       : std::to_chars(text.begin(), text.end(), value.bits);
  write(text.data(), static_cast<usize>(written.ptr - text.data()));
}

// The sign of a NaN differs between compilers and optimisation levels, so it is not shown.
void Printer::number(f32 value) { value != value ? write("nan") : write_short(*this, "{}", value); }
void Printer::number(f64 value) { value != value ? write("nan") : write_short(*this, "{}", value); }
void Printer::address(u64 value) { write_short(*this, "{:#x}", value); }

void Printer::escaped(Char value, char quote) {
  switch (value) {
  case '\n': return write("\\n");
  case '\r': return write("\\r");
  case '\t': return write("\\t");
  case '\0': return write("\\0");
  default: break;
  }
  if (value < 0x20 || value == 0x7F) return write_short(*this, "\\x{:02x}", u32{value});
  if (value == '\\' || value == static_cast<Char>(quote)) text_.push('\\');
  text_.push(value);
}

void Printer::string(const char* bytes, usize count) {
  if (brackets_ == 0) return write(bytes, count);
  write("\"");
  for (usize index = 0; index < count; ++index) {
    if (static_cast<u8>(bytes[index]) < 0x80)
      escaped(static_cast<Char>(bytes[index]), '"');
    else
      write(bytes + index, 1);
  }
  write("\"");
}

void Printer::character(Char value) {
  if (brackets_ == 0) return text_.push(value);
  write("'");
  escaped(value, '\'');
  write("'");
}

void Printer::open(const char* bracket) {
  write(bracket);
  ++brackets_;
}

void Printer::item(usize position) {
  if (position != 0) write(", ");
}

void Printer::close(const char* bracket) {
  write(bracket);
  --brackets_;
}

void Printer::field(const char* record, const char* name, usize position) {
  item(position);
  if (record == nullptr) {
    if (position == 0) open("(");
    return;
  }
  if (position == 0) {
    write(record);
    open(" { ");
  }
  write(name);
  write(": ");
}

void Printer::close_record(const char* record, usize fields) {
  if (record == nullptr) return close(")");
  if (fields != 0) return close(" }");
  write(record);
}

String erased_to_string(Show show, const void* value, bool quoted) {
  Printer printer;
  if (quoted) printer.open("");
  show(printer, value);
  return printer.finish();
}

void Duration::show(Printer& printer) const {
  struct Scale {
    u64 size;
    int digits;
    const char* suffix;
  };
  constexpr std::array<Scale, 4> scales{
      {{1'000'000'000, 9, "s"}, {1'000'000, 6, "ms"}, {1'000, 3, "us"}, {1, 0, "ns"}}};
  const u64 magnitude = nanoseconds < 0 ? 0 - static_cast<u64>(nanoseconds) : static_cast<u64>(nanoseconds);
  const auto* scale = scales.begin();
  while (magnitude != 0 && magnitude < scale->size) ++scale;

  if (nanoseconds < 0) printer.write("-");
  printer.integer(magnitude / scale->size);
  if (u64 fraction = magnitude % scale->size; fraction != 0) {
    int digits = scale->digits;
    for (; fraction % 10 == 0; fraction /= 10) --digits;
    write_short(printer, ".{:0{}}", fraction, digits);
  }
  printer.write(scale->suffix);
}

} // namespace collet::detail
