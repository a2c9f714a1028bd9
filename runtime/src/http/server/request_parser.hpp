// Finds one request in a stream of bytes.
//
// The result cannot depend on how the bytes were split, because each decision waits for what it is about: a
// whole line, the first byte past a limit, or a single byte in a known place.
#pragma once

#include "http/server/request_head.hpp"
#include "io/read_buffer.hpp"

namespace collet::detail::http {

class RequestParser {
public:
  enum class Step : u8 {
    needs_input,
    /// The client waits for "100 Continue" before it sends the body. Feed again afterwards.
    needs_permission,
    complete,
    rejected,
  };

  explicit RequestParser(const ServerOptions& options) : options_(options) {}

  /// Consumes what belongs to this request, and no more.
  Step feed(ReadBuffer& input);

  Request take_request() { return std::move(request_); }
  Manner manner() const { return head_.manner(); }
  /// The status to answer with, after `rejected`.
  i32 rejection() const { return rejection_; }

  /// The memory that the request takes so far.
  usize bytes_held() const;
  /// How much of the body has been announced and has not come yet.
  usize bytes_awaited() const { return awaited_; }
  /// Whether the request ends after those.
  bool knows_its_size() const { return part_ == Part::body; }
  /// Allocates the awaited bytes in one piece. Call it only once the server can afford them.
  void reserve_body();

private:
  enum class Part : u8 { request_line, header, body, chunk_size, chunk, chunk_end, trailer, end };

  /// Whether it got further.
  bool advance(ReadBuffer& input);
  bool take_body(ReadBuffer& input);
  bool take_chunk_end(ReadBuffer& input);
  bool take_line(ReadBuffer& input);

  // These give 0, or the status that rejects the request.
  i32 read_line(std::string_view line);
  i32 begin_body();
  i32 begin_chunk(std::string_view line);
  i32 announce(u64 bytes);

  const ServerOptions& options_;
  Request request_;
  RequestHead head_;
  /// The bytes of the head, of the present chunk's size line or of the trailers; each has the limit anew.
  usize section_bytes_ = 0;
  usize head_bytes_ = 0;
  usize awaited_ = 0;
  i32 rejection_ = 0;
  Part part_ = Part::request_line;
  bool owes_permission_ = false;
};

} // namespace collet::detail::http
