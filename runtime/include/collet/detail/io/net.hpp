// TCP. Every failure is a `NetError`, and every wait unwinds on cancellation.
#pragma once

#include "collet/detail/io/owner.hpp"
#include "collet/detail/jobs/async.hpp"
#include "collet/detail/values/vec.hpp"

namespace collet::detail {

class Acceptor;
class Stream;
void destroy_owned(Acceptor* acceptor) noexcept;
void destroy_owned(Stream* stream) noexcept;

struct Socket {
  static constexpr const char* type_name = "<Socket>";

  static Async<Socket> connect(String host, u16 port);
  static Result<Unit> close(Socket socket);

  Async<Unit> write(View<const u8> bytes) const;
  Async<usize> read(View<u8> buffer) const;
  Async<Vec<u8>> read_exact(usize count) const;
  Async<Maybe<String>> read_line() const;
  void set_line_limit(usize bytes) const;
  String peer_address() const;
  Result<Unit> close_write() const;

  Owner<Stream> stream;
};

struct Listener {
  static constexpr const char* type_name = "<Listener>";

  static Result<Listener> open(const String& host, u16 port);
  static void close(Listener) {}

  u16 port() const;
  Async<Socket> accept() const;

  Owner<Acceptor> acceptor;
};

} // namespace collet::detail
