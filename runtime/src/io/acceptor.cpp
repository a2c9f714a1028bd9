#include "io/acceptor.hpp"

#include "io/dial.hpp"

#include <algorithm>
#include <poll.h>
#include <sys/socket.h>

namespace collet::detail {
namespace {

/// Whether `accept` only reports the fate of one connection that is gone already.
bool concerns_one_connection(ssize_t error) {
  constexpr int errors[] = {ECONNABORTED, EPROTO,       ENETDOWN,    ENOPROTOOPT, EHOSTDOWN,
                            ENONET,       EHOSTUNREACH, ENETUNREACH, EOPNOTSUPP};
  return std::ranges::find(errors, error) != std::end(errors);
}

} // namespace

void destroy_owned(Acceptor* acceptor) noexcept { delete acceptor; }

int Acceptor::listen(Address address) {
  descriptor_ = open_tcp_socket(address);
  if (!descriptor_) return errno;
  set_socket_option(descriptor_, SOL_SOCKET, SO_REUSEADDR, 1);
  if (address.is_version6()) set_socket_option(descriptor_, IPPROTO_IPV6, IPV6_V6ONLY, 0);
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

Async<Socket> Acceptor::accept() {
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

std::optional<Result<Socket>> Acceptor::try_accept() {
  const Attempt attempt = network_attempt("accept a connection on", as_text(name_));
  Address peer;
  socklen_t size = sizeof(peer.version6);
  const ssize_t accepted =
      system_call([&] { return accept4(descriptor_.get(), &peer.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC); });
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

} // namespace collet::detail
