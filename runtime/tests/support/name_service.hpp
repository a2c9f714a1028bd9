// Replaces `getaddrinfo` in the executable, so that no test asks a name server.
//
//   stuck*.test   waits until the test lets it go, and then fails
//   pair.test     127.0.0.2, then 127.0.0.1
//   good.test     127.0.0.1
#pragma once

#include "io/address.hpp"
#include "io/system.hpp"

#include <condition_variable>
#include <dlfcn.h>
#include <gtest/gtest.h>
#include <netdb.h>
#include <poll.h>

namespace collet::detail {

/// While one exists, lookups of the stuck names do not return.
class StuckNames {
public:
  StuckNames() { set_stuck(true); }
  StuckNames(const StuckNames&) = delete;
  StuckNames& operator=(const StuckNames&) = delete;
  ~StuckNames() { set_stuck(false); }

  static usize lookups_inside() {
    const std::scoped_lock guard(state().mutex);
    return state().inside;
  }

  static void hold_up() {
    std::unique_lock guard(state().mutex);
    ++state().inside;
    state().changed.wait(guard, [] { return !state().stuck; });
    --state().inside;
    state().changed.notify_all();
  }

private:
  struct State {
    std::mutex mutex;
    std::condition_variable changed;
    bool stuck = false;
    usize inside = 0;
  };

  static State& state() {
    static State& shared = *new State;
    return shared;
  }

  static void set_stuck(bool stuck) {
    std::unique_lock guard(state().mutex);
    state().stuck = stuck;
    state().changed.notify_all();
    state().changed.wait(guard, [] { return state().stuck || state().inside == 0; });
  }
};

/// 127.0.0.2 at a port where a connection is neither accepted nor refused, because the queue is full.
class SilentAddress {
public:
  explicit SilentAddress(u16 port) {
    Address address;
    address.version4 = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK + 1)}, {}};
    EXPECT_EQ(bind(listener_.get(), &address.any, address.size()), 0);
    EXPECT_EQ(listen(listener_.get(), 0), 0);
    EXPECT_EQ(connect(filler_.get(), &address.any, address.size()), 0);
    poll_one(listener_.get(), POLLIN, -1);
  }

private:
  Descriptor listener_{socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
  Descriptor filler_{socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
};

} // namespace collet::detail

/// So one file of an executable includes this header.
extern "C" int getaddrinfo(const char* host, const char* service, const addrinfo* hints, addrinfo** found) {
  static const auto real = reinterpret_cast<decltype(&getaddrinfo)>(dlsym(RTLD_NEXT, "getaddrinfo"));
  const std::string_view name = host;
  addrinfo numeric = *hints;
  numeric.ai_flags |= AI_NUMERICHOST;
  const int status = real(host, service, &numeric, found);
  if (status == 0 || (hints->ai_flags & AI_NUMERICHOST) != 0) return status;
  if (name == "localhost") return real(host, service, hints, found);
  if (name.starts_with("stuck")) collet::detail::StuckNames::hold_up();
  if (name == "good.test") return real("127.0.0.1", service, hints, found);
  if (name != "pair.test" || real("127.0.0.2", service, hints, found) != 0) return EAI_NONAME;
  return real("127.0.0.1", service, hints, &(*found)->ai_next);
}
