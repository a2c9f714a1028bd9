#include "collet/detail/values/string.hpp"

#include "collet/detail/values/error.hpp"
#include "collet/detail/values/format.hpp"
#include "utf8.hpp"

#include <atomic>
#include <cstring>
#include <string_view>

namespace collet::detail {

/// The header in front of counted text. Each owner reads only its own part of the bytes, and no part
/// reaches past `used`. So whoever advances `used` from the end of its own text may write there.
struct String::Buffer {
  std::atomic<usize> owners;
  std::atomic<usize> used;
  usize capacity;

  static Buffer& of(const char* bytes) {
    return reinterpret_cast<Buffer*>(
        const_cast<char*>(bytes))[-1]; // NOLINT(*-const-cast): only the text is const
  }

  static Buffer& of(Words words) { return of(words.bytes - words.offset()); }

  /// Gives `bytes`, which may be null, room for `capacity` bytes and a header that is not set up yet.
  static char* resize(char* bytes, usize capacity) {
    if (capacity > length_mask) out_of_memory(capacity);
    const usize size = sizeof(Buffer) + capacity;
    void* memory = bytes == nullptr ? allocate(size) : reallocate_array(&of(bytes), size, 1);
    return static_cast<char*>(memory) + sizeof(Buffer);
  }

  static String publish(char* bytes, usize length, usize capacity) {
    return (new (&of(bytes)) Buffer{{1}, {length}, capacity})->adopt(0, length);
  }

  static bool can_name(usize offset, usize length) { return offset == 0 || (offset | length) <= window_mask; }

  /// Text for an owner that is counted already.
  String adopt(usize offset, usize length) const {
    String text;
    text.words_ = {reinterpret_cast<const char*>(this + 1) + offset,
                   length | (offset == 0 ? counted_bit : window_bits | offset << window_shift)};
    return text;
  }

  String share(usize offset, usize length) {
    owners.fetch_add(1, std::memory_order_relaxed);
    return adopt(offset, length);
  }

  /// A part that shares the buffer keeps all of it alive, so a short one is copied. With the line drawn at a
  /// multiple of the square root, taking every suffix or prefix of a text still copies a linear total.
  bool is_worth_sharing(usize length) const {
    constexpr usize factor = 16;
    return length / factor > capacity / length * factor;
  }

  /// Takes the bytes after an owner's `end`, and counts a new owner for them. A sole owner may also take back
  /// bytes that others have left. Tasks that borrow one text may all call this, so each is counted before it
  /// moves `used`: whoever sees `used` moved, and then only one owner, is alone.
  bool claim(usize end, usize extra) {
    if (extra > capacity - end) return false;
    if (used.load(std::memory_order_acquire) != end) {
      usize alone = 1;
      if (!owners.compare_exchange_strong(alone, 2, std::memory_order_acquire, std::memory_order_relaxed))
        return false;
      used.store(end + extra, std::memory_order_release);
      return true;
    }
    owners.fetch_add(1, std::memory_order_relaxed);
    if (used.compare_exchange_strong(end, end + extra, std::memory_order_release, std::memory_order_relaxed))
      return true;
    owners.fetch_sub(1, std::memory_order_relaxed);
    return false;
  }
};

namespace {

std::string_view bytes_of(const String& text) { return {text.data(), text.len()}; }

/// Reads up to 8 bytes as a word, touching no others. Loads that overlap beat a call of `memcpy`.
u64 load_word(const char* bytes, usize count) {
  if (count >= 4) {
    u32 low = 0;
    u32 high = 0;
    std::memcpy(&low, bytes, 4);
    std::memcpy(&high, bytes + count - 4, 4);
    return low | (u64{high} << ((count - 4) * 8));
  }
  if (count == 0) return 0;
  const auto byte = [bytes](usize index) { return u64{static_cast<u8>(bytes[index])} << (index * 8); };
  return byte(0) | byte(count / 2) | byte(count - 1);
}

} // namespace

void String::retain(Words words) noexcept {
  Buffer::of(words).owners.fetch_add(1, std::memory_order_relaxed);
}

void String::release(Words words) noexcept {
  Buffer& buffer = Buffer::of(words);
  if (buffer.owners.load(std::memory_order_acquire) == 1 ||
      buffer.owners.fetch_sub(1, std::memory_order_acq_rel) == 1)
    deallocate(&buffer);
}

String String::from_bytes(const void* bytes, usize count) {
  const auto* source = static_cast<const char*>(bytes);
  if (count > inline_capacity) {
    char* copy = Buffer::resize(nullptr, count);
    std::memcpy(copy, source, count);
    return Buffer::publish(copy, count, count);
  }
  const u64 head = load_word(source, count < 8 ? count : 8);
  const u64 tail = count > 8 ? load_word(source + 8, count - 8) : 0;
  String text;
  text.words_ = {__builtin_bit_cast(const char*, head), tail | (count << tag_shift)};
  return text;
}

String concat(const String& left, const String& right) {
  const usize start = left.len();
  const usize extra = right.len();
  if (start == 0) return right;
  if (extra == 0) return left;
  const usize length = start + extra;

  String::Buffer* buffer = left.is_counted() ? &String::Buffer::of(left.words_) : nullptr;
  const usize offset = left.words_.offset();
  if (buffer != nullptr && String::Buffer::can_name(offset, length) && buffer->claim(offset + start, extra)) {
    std::memcpy(const_cast<char*>(left.data()) + start, right.data(), extra); // NOLINT(*-const-cast): claimed
    return buffer->adopt(offset, length);
  }

  const auto fill = [&](char* bytes) {
    std::memcpy(bytes, left.data(), start);
    std::memcpy(bytes + start, right.data(), extra);
    return bytes;
  };
  if (char small[String::inline_capacity]; length <= sizeof small)
    return String::from_bytes(fill(small), length);

  // Text that outgrew its buffer is likely to grow again. A prefix that many texts share is not.
  const bool growing = buffer != nullptr && start > extra &&
                       (buffer->used.load(std::memory_order_relaxed) == offset + start ||
                        buffer->owners.load(std::memory_order_relaxed) == 1);
  const usize capacity = growing ? length + length / 2 : length;
  return String::Buffer::publish(fill(String::Buffer::resize(nullptr, capacity)), length, capacity);
}

String String::slice(usize from, usize to, Site site) const {
  const usize length = len();
  if (from > to || to > length) panic_range(from, to, length, site);
  for (const usize position : {from, to})
    if (position < length && is_continuation(data()[position]))
      panic(format("cannot slice text at byte {}, which is inside a character", position), site);
  return part(from, to);
}

String String::part(usize from, usize to) const {
  const usize length = to - from;
  if (length == len()) return *this;
  if (length <= inline_capacity) return from_bytes(data() + from, length);
  if (!is_counted()) {
    String literal;
    literal.words_ = {words_.bytes + from, length | literal_bit};
    return literal;
  }
  Buffer& buffer = Buffer::of(words_);
  const usize offset = words_.offset() + from;
  return buffer.is_worth_sharing(length) && Buffer::can_name(offset, length)
             ? buffer.share(offset, length)
             : from_bytes(words_.bytes + from, length);
}

int String::compare(const String& other) const { return bytes_of(*this).compare(bytes_of(other)); }

void String::hash(Hasher& hasher) const {
  if (is_inline())
    hasher.add(reinterpret_cast<u64>(words_.bytes), words_.tail);
  else
    hasher.add_bytes(data(), len());
}

void String::show(Printer& printer) const { printer.string(data(), len()); }

StringBuilder& StringBuilder::operator=(StringBuilder&& other) noexcept {
  const StringBuilder old(std::move(*this));
  bytes_ = std::exchange(other.bytes_, nullptr);
  length_ = std::exchange(other.length_, 0);
  capacity_ = std::exchange(other.capacity_, 0);
  return *this;
}

StringBuilder::~StringBuilder() {
  if (bytes_ != nullptr) deallocate(&String::Buffer::of(bytes_));
}

void StringBuilder::reserve(usize extra) {
  constexpr usize first_capacity = 64;
  if (extra <= capacity_ - length_) return;
  capacity_ = grown_capacity(bytes_ == nullptr ? first_capacity / 2 : capacity_, length_, extra);
  bytes_ = String::Buffer::resize(bytes_, capacity_);
}

void StringBuilder::append(const char* bytes, usize count) {
  if (count == 0) return;
  reserve(count);
  std::memcpy(bytes_ + length_, bytes, count);
  length_ += count;
}

void StringBuilder::push_encoded(Char character) {
  char bytes[4];
  encode_utf8(character, bytes);
  append(bytes, encoded_length(character));
}

String StringBuilder::finish() {
  StringBuilder done(std::move(*this));
  if (done.length_ <= String::inline_capacity || done.length_ < done.capacity_ / 2) return done.text();
  return String::Buffer::publish(std::exchange(done.bytes_, nullptr), done.length_, done.capacity_);
}

int StringBuilder::compare(const StringBuilder& other) const {
  return std::string_view(data(), length_).compare({other.data(), other.length_});
}

void StringBuilder::hash(Hasher& hasher) const { hasher.add_bytes(data(), length_); }
void StringBuilder::show(Printer& printer) const { printer.string(data(), length_); }

StringBuilder StringBuilder::clone() const {
  StringBuilder copy;
  copy.append(data(), length_);
  return copy;
}

} // namespace collet::detail
