#include "clang/protocol.hpp"

#include <charconv>
#include <type_traits>

// Paths may hold any bytes, which rules out JSON. A number is its digits and a space; a string or a list is
// its size and then its contents.

namespace collet::foreign {
namespace {

template <class Stream, class Value> void transfer_fields(Stream& stream, Value& value) {
  using Plain = std::remove_const_t<Value>;
  if constexpr (std::is_same_v<Plain, WantedName>)
    stream(value.path, value.local);
  else if constexpr (std::is_same_v<Plain, WantedHeader>)
    stream(value.is_c, value.header, value.names);
  else if constexpr (std::is_same_v<Plain, Request>)
    stream(value.flags, value.imports);
  else if constexpr (std::is_same_v<Plain, Problem>)
    stream(value.fault, value.import, value.name, value.message, value.notes, value.similar);
  else
    stream(value.problems, value.symbols, value.module, value.declarations, value.definitions,
           value.files_read, value.files_absent);
}

struct Writer {
  std::string bytes;

  template <class... Values> void operator()(const Values&... values) { (write(values), ...); }

  void write(const std::string& text) {
    write(text.size());
    bytes += text;
  }
  template <class Item> void write(const std::vector<Item>& items) {
    write(items.size());
    for (const Item& item : items) write(item);
  }
  template <class Value> void write(const Value& value) {
    if constexpr (std::is_scalar_v<Value>)
      bytes += std::to_string(static_cast<std::size_t>(value)) + " ";
    else
      transfer_fields(*this, value);
  }
};

struct Reader {
  std::string_view bytes;
  bool failed = false;

  template <class... Values> void operator()(Values&... values) { (read(values), ...); }

  std::size_t number() {
    std::size_t value = 0;
    const auto [end, error] = std::from_chars(bytes.data(), bytes.data() + bytes.size(), value);
    const auto digits = static_cast<std::size_t>(end - bytes.data());
    failed = failed || error != std::errc() || digits == bytes.size();
    if (failed) return 0;
    bytes.remove_prefix(digits + 1);
    return value;
  }
  std::size_t size() {
    const std::size_t value = number();
    failed = failed || value > bytes.size();
    return failed ? 0 : value;
  }

  void read(std::string& text) {
    const std::size_t length = size();
    text = bytes.substr(0, length);
    bytes.remove_prefix(length);
  }
  template <class Item> void read(std::vector<Item>& items) {
    items.resize(size());
    for (Item& item : items) read(item);
  }
  template <class Value> void read(Value& value) {
    if constexpr (std::is_scalar_v<Value>)
      value = static_cast<Value>(number());
    else
      transfer_fields(*this, value);
  }
};

template <class Message> std::string encode_message(const Message& message) {
  Writer writer;
  writer(message);
  return std::move(writer.bytes);
}

template <class Message> std::optional<Message> decode_message(std::string_view bytes) {
  Reader reader{bytes};
  Message message;
  reader(message);
  if (reader.failed || !reader.bytes.empty()) return std::nullopt;
  return message;
}

} // namespace

std::string encode(const Request& request) { return encode_message(request); }
std::string encode(const Reply& reply) { return encode_message(reply); }
std::optional<Request> decode_request(std::string_view bytes) { return decode_message<Request>(bytes); }
std::optional<Reply> decode_reply(std::string_view bytes) { return decode_message<Reply>(bytes); }

} // namespace collet::foreign
