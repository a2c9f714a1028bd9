#include "http/client/decoder.hpp"

#include "collet/detail/values/memory.hpp"
#include "http/syntax.hpp"

#include <algorithm>
#include <brotli/decode.h>
#include <zlib.h>
#include <zstd.h>

namespace collet::detail::http {
namespace {

constexpr usize piece_bytes = usize{16} << 10U;

class ZlibDecoder final : public Decoder {
public:
  explicit ZlibDecoder(bool is_gzip) : is_gzip_(is_gzip) {}
  ~ZlibDecoder() override { inflateEnd(&stream_); }

  bool feed(std::string_view bytes, const Sink& sink) override {
    if (start_.size() == 2) return inflate_all(bytes, sink);
    const std::string_view first = bytes.substr(0, 2 - start_.size());
    start_ += first;
    if (start_.size() < 2) return true;
    if (inflateInit2(&stream_, window_bits()) != Z_OK) out_of_memory(0);
    return inflate_all(start_, sink) && inflate_all(bytes.substr(first.size()), sink);
  }

  bool is_complete() const override { return ended_; }

private:
  static constexpr char gzip_mark = '\x1F';

  /// Some servers leave out the zlib wrapper of `deflate` (RFC 9110 8.4.1.2). Its first two bytes show it.
  bool is_bare() const {
    const unsigned first = static_cast<u8>(start_[0]);
    return !is_gzip_ && (first % 16 != Z_DEFLATED || (first * 256 + static_cast<u8>(start_[1])) % 31 != 0);
  }
  int window_bits() const {
    constexpr int either_wrapper = 32;
    return is_bare() ? -MAX_WBITS : MAX_WBITS + either_wrapper;
  }

  /// After the end of a stream come further members of gzip, padding, or the checksum that a bare one lacks.
  bool pass_end(std::string_view& bytes) {
    constexpr usize checksum_bytes = 4;
    while (!bytes.empty() && (bytes.front() == '\0' || (is_bare() && surplus_ < checksum_bytes))) {
      bytes.remove_prefix(1);
      ++surplus_;
    }
    if (bytes.empty()) return true;
    ended_ = false;
    return is_gzip_ && bytes.front() == gzip_mark && inflateReset(&stream_) == Z_OK;
  }

  bool inflate_all(std::string_view bytes, const Sink& sink) {
    char piece[piece_bytes];
    for (bool has_more = !bytes.empty(); has_more;) {
      if (ended_ && !pass_end(bytes)) return false;
      if (ended_) break;
      stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
      stream_.avail_in = static_cast<uInt>(bytes.size());
      stream_.next_out = reinterpret_cast<Bytef*>(piece);
      stream_.avail_out = piece_bytes;
      const int code = inflate(&stream_, Z_NO_FLUSH);
      if (code != Z_OK && code != Z_STREAM_END && code != Z_BUF_ERROR) return false;
      if (!sink({piece, piece_bytes - stream_.avail_out})) return false;
      bytes.remove_prefix(bytes.size() - stream_.avail_in);
      ended_ = code == Z_STREAM_END;
      has_more = !bytes.empty() || stream_.avail_out == 0;
    }
    return true;
  }

  z_stream stream_{};
  std::string start_;
  usize surplus_ = 0;
  bool is_gzip_;
  bool ended_ = false;
};

class BrotliDecoder final : public Decoder {
public:
  BrotliDecoder() {
    if (state_ == nullptr) out_of_memory(0);
  }
  ~BrotliDecoder() override { BrotliDecoderDestroyInstance(state_); }

  bool feed(std::string_view bytes, const Sink& sink) override {
    const u8* input = reinterpret_cast<const u8*>(bytes.data());
    usize left = bytes.size();
    BrotliDecoderResult result = BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT;
    while (result == BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT) {
      char piece[piece_bytes];
      u8* output = reinterpret_cast<u8*>(piece);
      usize room = piece_bytes;
      result = BrotliDecoderDecompressStream(state_, &left, &input, &room, &output, nullptr);
      if (result == BROTLI_DECODER_RESULT_ERROR || !sink({piece, piece_bytes - room})) return false;
    }
    return left == 0;
  }

  bool is_complete() const override { return BrotliDecoderIsFinished(state_) != 0; }

private:
  BrotliDecoderState* state_ = BrotliDecoderCreateInstance(nullptr, nullptr, nullptr);
};

class ZstdDecoder final : public Decoder {
public:
  ZstdDecoder() {
    if (stream_ == nullptr) out_of_memory(0);
  }
  ~ZstdDecoder() override { ZSTD_freeDStream(stream_); }

  bool feed(std::string_view bytes, const Sink& sink) override {
    ZSTD_inBuffer input{bytes.data(), bytes.size(), 0};
    for (bool has_more = !bytes.empty(); has_more;) {
      char piece[piece_bytes];
      ZSTD_outBuffer output{piece, piece_bytes, 0};
      const usize hint = ZSTD_decompressStream(stream_, &output, &input);
      if (ZSTD_isError(hint) != 0 || !sink({piece, output.pos})) return false;
      between_frames_ = hint == 0;
      has_more = input.pos != input.size || (output.pos == piece_bytes && !between_frames_);
    }
    return true;
  }

  bool is_complete() const override { return between_frames_; }

private:
  ZSTD_DStream* stream_ = ZSTD_createDStream();
  bool between_frames_ = false;
};

} // namespace

std::unique_ptr<Decoder> make_decoder(std::string_view coding) {
  const auto is = [&](std::string_view name) { return equal_ignoring_case(coding, name); };
  if (is("gzip") || is("x-gzip") || is("deflate")) return std::make_unique<ZlibDecoder>(!is("deflate"));
  if (is("br")) return std::make_unique<BrotliDecoder>();
  if (is("zstd")) return std::make_unique<ZstdDecoder>();
  return nullptr;
}

} // namespace collet::detail::http
