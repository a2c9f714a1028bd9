// Immutable UTF-8 text in two words.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

/// Text is inline (up to 15 bytes), a literal, or a part of a counted buffer. It is not NUL-terminated,
/// and `data()` of inline text points into the `String` itself.
class String {
public:
  constexpr String() noexcept = default;

  template <usize Size>
  constexpr String(const char (&literal)[Size]) noexcept : words_{literal, (Size - 1) | literal_bit} {}

  /// Copies bytes that are valid UTF-8.
  static String from_bytes(const void* bytes, usize count);
  /// Copies any bytes, with U+FFFD in place of each invalid sequence.
  static String from_bytes_lossy(const void* bytes, usize count);
  /// The same for a NUL-terminated string; null gives "".
  static String from_c_string(const char* text);

  String(const String& other) noexcept : words_(other.words_) {
    if (is_counted()) retain(words_);
  }
  String(String&& other) noexcept : words_(other.words_) { other.words_ = {}; }
  String& operator=(const String& other) noexcept { return *this = String(other); }
  String& operator=(String&& other) noexcept {
    const Words incoming = other.words_;
    other.words_ = {};
    if (is_counted()) release(words_);
    words_ = incoming;
    return *this;
  }
  ~String() {
    if (is_counted()) release(words_);
  }

  const char* data() const { return is_inline() ? reinterpret_cast<const char*>(&words_) : words_.bytes; }
  usize len() const { return is_inline() ? words_.tail >> tag_shift : words_.length(); }
  bool is_empty() const { return len() == 0; }

  template <class Index> const u8& at(Index index, Site site) const {
    return reinterpret_cast<const u8*>(data())[checked_index(index, len(), site)];
  }

  /// The bytes from `from` up to `to`. Panics unless both lie between characters.
  String slice(usize from, usize to, Site site) const;
  /// The same, where they are known to.
  String part(usize from, usize to) const;

  Char slot(usize position) const {
    const char* bytes = data() + position;
    return static_cast<u8>(*bytes) < 0x80 ? static_cast<Char>(*bytes) : decode(bytes);
  }
  usize slot_end() const { return len(); }
  usize next_slot(usize position) const {
    while (position < len() && (data()[position] & 0xC0) == 0x80) ++position;
    return position;
  }

  bool equals(const String& other) const {
    if (is_inline() && other.is_inline())
      return words_.bytes == other.words_.bytes && words_.tail == other.words_.tail;
    return len() == other.len() && __builtin_memcmp(data(), other.data(), len()) == 0;
  }
  int compare(const String& other) const;
  void hash(Hasher& hasher) const;
  void show(Printer& printer) const;

  friend bool operator==(const String& left, const String& right) { return left.equals(right); }
  friend String concat(const String& left, const String& right);

private:
  friend class StringBuilder;
  struct Buffer;

  // The last byte is the tag: the length of inline text, or the two bits. Inline text fills the bytes before
  // the tag and is padded with zeros. Both bits mark a window: counted text that begins inside its buffer.
  // Its offset stands above its length.
  struct Words {
    const char* bytes = nullptr;
    Length tail = 0;

    usize length() const { return tail & (tail < window_bits ? length_mask : window_mask); }
    usize offset() const { return tail < window_bits ? 0 : (tail >> window_shift) & window_mask; }
  };
  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(Words) == 16);
  static constexpr usize inline_capacity = 15;
  static constexpr unsigned tag_shift = 56;
  static constexpr Length counted_bit = Length{1} << 63;
  static constexpr Length literal_bit = Length{1} << 62;
  static constexpr Length length_mask = literal_bit - 1;
  static constexpr Length window_bits = counted_bit | literal_bit;
  static constexpr unsigned window_shift = 31;
  static constexpr Length window_mask = (Length{1} << window_shift) - 1;

  bool is_inline() const { return words_.tail < literal_bit; }
  bool is_counted() const { return (words_.tail & counted_bit) != 0; }
  static Char decode(const char* bytes);
  static void retain(Words words) noexcept;
  static void release(Words words) noexcept;

  Words words_;
};

/// Appending to the result of an earlier `concat` takes amortised time in `right` alone.
String concat(const String& left, const String& right);

/// Growable text. What is appended must add up to valid UTF-8.
class StringBuilder {
public:
  StringBuilder() noexcept = default;
  StringBuilder(StringBuilder&& other) noexcept
      : bytes_(std::exchange(other.bytes_, nullptr)), length_(std::exchange(other.length_, 0)),
        capacity_(std::exchange(other.capacity_, 0)) {}
  StringBuilder& operator=(StringBuilder&& other) noexcept;
  ~StringBuilder();

  const char* data() const { return bytes_ != nullptr ? bytes_ : ""; }
  usize len() const { return length_; }
  void reserve(usize extra);
  void clear() { length_ = 0; }

  void append(const char* bytes, usize count);
  void append(const String& text) { append(text.data(), text.len()); }
  void push(Char character) {
    if (character < 0x80 && length_ < capacity_)
      bytes_[length_++] = static_cast<char>(character);
    else
      push_encoded(character);
  }

  /// Hands over the text, and leaves the builder empty.
  String finish();
  String text() const { return String::from_bytes(data(), length_); }

  bool equals(const StringBuilder& other) const { return compare(other) == 0; }
  int compare(const StringBuilder& other) const;
  void hash(Hasher& hasher) const;
  void show(Printer& printer) const;
  StringBuilder clone() const;

private:
  void push_encoded(Char character);

  char* bytes_ = nullptr;
  usize length_ = 0;
  usize capacity_ = 0;
};

/// The length of the longest prefix that is valid UTF-8.
usize valid_utf8_prefix(const void* bytes, usize count);

} // namespace collet::detail
