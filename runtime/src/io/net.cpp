// Making connections, from either end.
#include "collet/detail/io/net.hpp"

#include "io/stream.hpp"

#include <algorithm>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

namespace collet::detail {
namespace {

void set_option(const Descriptor& socket, int level, int option, int value) {
  setsockopt(socket.get(), level, option, &value, sizeof(value));
}

/// Small writes go out at once. Accepted sockets inherit that from their listener.
Descriptor open_socket(const Address& address) {
  Descriptor socket(::socket(address.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (socket) set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
  return socket;
}

Async<Socket> connect_to(const Address& address, const Attempt& attempt) {
  Descriptor descriptor = open_socket(address);
  if (!descriptor) co_return attempt.failure(last_error());
  if (::connect(descriptor.get(), &address.any, address.size()) != 0 && last_error() != EINPROGRESS)
    co_return attempt.failure(last_error());
  Result<Socket> socket = Stream::adopt(std::move(descriptor), address, attempt);
  if (!socket.is_ok()) co_return std::move(socket);
  const Result<Unit> established = co_await socket.value.stream->established(attempt);
  if (!established.is_ok()) co_return fail(established.error);
  co_return std::move(socket);
}

/// Whether `accept` only reports the fate of one connection that is gone already.
bool concerns_one_connection(ssize_t error) {
  constexpr int errors[] = {ECONNABORTED, EPROTO,       ENETDOWN,    ENOPROTOOPT, EHOSTDOWN,
                            ENONET,       EHOSTUNREACH, ENETUNREACH, EOPNOTSUPP};
  return std::ranges::find(errors, error) != std::end(errors);
}

} // namespace

/// The turn guards the watch and `starved_`.
class Acceptor {
public:
  /// 0 or the error number.
  int listen(Address address) {
    descriptor_ = open_socket(address);
    if (!descriptor_) return errno;
    set_option(descriptor_, SOL_SOCKET, SO_REUSEADDR, 1);
    if (address.is_version6()) set_option(descriptor_, IPPROTO_IPV6, IPV6_V6ONLY, 0);
    // The kernel lowers the backlog to its own limit.
    constexpr int backlog = 65535;
    socklen_t size = address.size();
    if (::bind(descriptor_.get(), &address.any, size) != 0 || ::listen(descriptor_.get(), backlog) != 0 ||
        getsockname(descriptor_.get(), &address.any, &size) != 0)
      return errno;
    port_ = address.port();
    name_ = address.text();
    return watch_.add(descriptor_.get());
  }

  u16 port() const { return port_; }

  Async<Socket> accept() {
    const Turns::Turn turn = co_await turns_.take("accept");
    if (!turn) co_return unwound();
    if (starved_) {
      // The connection that could not be taken is still there, so a caller's loop would spin.
      constexpr Duration pause{20'000'000};
      const Result<Unit> slept = co_await sleep(pause, nullptr);
      if (!slept.is_ok()) co_return fail(slept.error);
      starved_ = false;
    }
    for (;;) {
      const bool ready = co_await watch_.ready(Direction::read, "accept");
      if (!ready) co_return unwound();
      if (std::optional<Result<Socket>> socket = try_accept()) co_return std::move(*socket);
    }
  }

private:
  std::optional<Result<Socket>> try_accept() {
    const Attempt attempt = network_attempt("accept a connection on", as_text(name_));
    Address peer;
    socklen_t size = sizeof(peer.version6);
    const ssize_t accepted = system_call(
        [&] { return accept4(descriptor_.get(), &peer.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC); });
    if (accepted >= 0) return Stream::adopt(Descriptor(static_cast<int>(accepted)), peer, attempt);
    if (concerns_one_connection(-accepted)) return std::nullopt;
    // With no descriptor left, `accept` fails whether or not anybody is there.
    if (accepted == -EAGAIN || poll_one(descriptor_.get(), POLLIN) == 0) {
      watch_.exhausted(Direction::read);
      return std::nullopt;
    }
    starved_ = true;
    return Result<Socket>(attempt.failure(accepted));
  }

  Descriptor descriptor_;
  Watch watch_;
  Turns turns_;
  String name_;
  u16 port_ = 0;
  bool starved_ = false;
};

void destroy_owned(Acceptor* acceptor) noexcept { delete acceptor; }

Result<Listener> Listener::open(const String& host, u16 port) {
  const std::string place = join_host_and_port(as_text(host), port);
  const Attempt attempt = network_attempt("listen on", place);
  Result<Addresses> addresses = resolve_blocking(host, port, attempt);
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
  const Result<Addresses> addresses = co_await resolve(host, port, attempt);
  if (!addresses.is_ok()) co_return fail(addresses.error);
  Error telling;
  for (const Address& address : addresses.value) {
    Result<Socket> socket = co_await connect_to(address, attempt);
    if (socket.is_ok() || socket.unwinding()) co_return std::move(socket);
    // That the machine has no route for one family says less than what a host of the other answered.
    if (!telling || telling.as<errors::NetError>().kind == IoErrorKind::Unreachable) telling = socket.error;
  }
  co_return fail(telling);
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
