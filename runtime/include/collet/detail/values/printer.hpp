// Builds the text of a value.
#pragma once

#include "collet/detail/values/string.hpp"

namespace collet::detail {

class Printer {
public:
  /// Appends text as it is.
  void write(const char* text);
  void write(const char* bytes, usize count) { text_.append(bytes, count); }
  void write(const String& text) { text_.append(text); }

  void integer(AnyInteger value);
  void number(f32 value);
  void number(f64 value);
  void address(u64 value);
  /// Bare at the top level; quoted and escaped inside data.
  void string(const char* bytes, usize count);
  void character(Char value);

  /// Brackets what is inside data. Call `item` before each element.
  void open(const char* bracket);
  void item(usize position);
  void close(const char* bracket);

  /// A record is `field` before each value, then `close_record`. The name of an anonymous record is "";
  /// the names of a tuple and its fields are null.
  void field(const char* record, const char* name, usize position);
  void close_record(const char* record, usize fields);

  String finish() { return text_.finish(); }

private:
  void escaped(Char value, char quote);

  StringBuilder text_;
  usize depth_ = 0;
};

} // namespace collet::detail
