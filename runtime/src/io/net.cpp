// The operations of `Listener` and `Socket`.
#include "collet/detail/io/net.hpp"

#include "io/acceptor.hpp"
#include "io/dial.hpp"
#include "io/resolver.hpp"

#include <algorithm>

namespace collet::detail {

Result<Listener> Listener::open(const String& host, u16 port) {
  const std::string place = join_host_and_port(as_text(host), port);
  const Attempt attempt = network_attempt("listen on", place);
  Result<Addresses> addresses = resolve_blocking(as_text(host), port, attempt);
  if (!addresses.is_ok()) return fail(addresses.error);
  // Whoever listens on "localhost" expects to be reached at 127.0.0.1.
  const auto version4 = std::ranges::find(addresses.value, false, &Address::is_version6);
  if (version4 != addresses.value.end()) std::iter_swap(addresses.value.begin(), version4);
  int error = 0;
  for (const Address& address : addresses.value) {
    Owner<Acceptor> acceptor(new Acceptor);
    error = acceptor->listen(address);
    if (error == 0) return Result<Listener>::ok({std::move(acceptor)});
    if (error != EADDRNOTAVAIL && error != EAFNOSUPPORT) break;
  }
  return attempt.failure(error);
}

u16 Listener::port() const { return acceptor->port(); }
Async<Socket> Listener::accept() const { return acceptor->accept(); }

Async<Socket> Socket::connect(String host, u16 port) {
  if (cancelled()) co_return unwound();
  const std::string place = join_host_and_port(as_text(host), port);
  const Attempt attempt = network_attempt("connect to", place);
  const Result<Addresses> addresses = co_await resolve(as_text(host), port, attempt);
  if (!addresses.is_ok()) co_return fail(addresses.error);
  Result<Dialled> dialled = co_await dial(addresses.value, attempt);
  if (!dialled.is_ok()) co_return fail(dialled.error);
  co_return Stream::adopt(std::move(dialled.value.descriptor), dialled.value.peer, attempt);
}

Result<Unit> Socket::close(Socket socket) { return socket.stream->close(); }
Async<Unit> Socket::write(View<const u8> bytes) const { return stream->write(as_text(bytes)); }
Async<usize> Socket::read(View<u8> buffer) const { return stream->read(buffer); }
Async<Vec<u8>> Socket::read_exact(usize count) const { return stream->read_exact(count); }
Async<Maybe<String>> Socket::read_line() const { return stream->read_line(); }
void Socket::set_line_limit(usize bytes) const { stream->set_line_limit(bytes); }
String Socket::peer_address() const { return stream->peer(); }
Result<Unit> Socket::close_write() const { return stream->close_write(); }

} // namespace collet::detail
