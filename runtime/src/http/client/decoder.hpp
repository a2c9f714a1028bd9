// Undoes the compression of a body. libcurl could, but it does not notice a stream that ends too soon.
#pragma once

#include "collet/detail/values/base.hpp"

#include <functional>
#include <memory>
#include <string_view>

namespace collet::detail::http {

/// The value of `Accept-Encoding` that names what `make_decoder` knows.
inline constexpr std::string_view accepted_codings = "deflate, gzip, br, zstd";

class Decoder {
public:
  /// Takes the next decoded bytes. False stops the decoding.
  using Sink = std::function<bool(std::string_view)>;

  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  /// False if the bytes are damaged, or the sink refused.
  virtual bool feed(std::string_view bytes, const Sink& sink) = 0;
  /// Whether the stream may end here.
  virtual bool is_complete() const = 0;
};

/// Null for an unknown coding.
std::unique_ptr<Decoder> make_decoder(std::string_view coding);

} // namespace collet::detail::http
