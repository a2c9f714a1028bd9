// Builds the text of a value.
#pragma once

#include "collet/detail/values/string.hpp"
#include "collet/detail/values/walk.hpp"

namespace collet::detail {

using Show = void (*)(Printer& printer, const void* value);

class Printer : Walk {
public:
  template <class T> void show(const T& value);
  /// The same, for the contents of a box or a collection.
  template <class T> void show_within(const T& value) {
    if constexpr (may_nest<T>) {
      if (is_deep()) [[unlikely]]
        return from_work_list(&show_erased<T>, &value);
      ++depth_;
    }
    show(value);
    depth_ -= may_nest<T>;
  }
  template <class T> static void show_erased(Printer& printer, const void* value) {
    printer.show(*static_cast<const T*>(value));
  }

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

  /// A record is `open` for its first field and `next` for each other, with the text before the value.
  template <class T> Printer& open(const char* text, const T& value) {
    open(text);
    show(value);
    return *this;
  }
  template <class T> Printer& next(const char* text, const T& value) {
    write(text);
    show(value);
    return *this;
  }

  /// For a record that has a `visit`: `field` before each value, then `close_record`. The names of a tuple
  /// and its fields are null.
  void field(const char* record, const char* name, usize position);
  void close_record(const char* record, usize fields);

  String finish() { return text_.finish(); }

private:
  void escaped(Char value, char quote);
  [[gnu::cold]] void from_work_list(Show show, const void* value);

  StringBuilder text_;
  usize brackets_ = 0;
};

} // namespace collet::detail
