// Runs a libcurl transfer on the reactor.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "io/attempt.hpp"
#include "io/watch.hpp"

#include <curl/curl.h>
#include <poll.h>

namespace collet::detail::http {

/// Keeps a transfer in a multi handle, and its sockets in the reactor.
class Driver {
public:
  Driver(CURLM* multi, CURL* transfer);
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;
  ~Driver();

  /// Gives libcurl's verdict. It fails only if the transfer cannot be run.
  Async<CURLcode> run(const Attempt& attempt);

private:
  static int on_socket(CURL*, curl_socket_t socket, int wanted, void* self, void*);
  Duration time_to_timer() const;
  bool advance();
  void act(curl_socket_t socket, int selection);

  CURLM* multi_;
  CURL* transfer_;
  Watch watch_{Watch::Lanes::merged};
  std::vector<pollfd> sockets_;
  int error_;
};

} // namespace collet::detail::http
