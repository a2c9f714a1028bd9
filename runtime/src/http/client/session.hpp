// A libcurl multi handle, with the one connection that it may keep open.
//
// Each transfer has a session to itself, driven by the task that wants the answer. So libcurl needs no lock,
// TLS work spreads over the workers, and cancelling is just leaving. Afterwards the session waits in a pool
// for the next transfer to the same origin.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "io/attempt.hpp"

#include <curl/curl.h>
#include <memory>
#include <string>

namespace collet::detail::http {

/// Call it before any other function of libcurl.
void initialise_curl();

class Session {
public:
  /// One from the pool whose connection still looks open, or else an empty one.
  static Session take(const std::string& origin);
  /// Closes the pool's connections, and says whether there were any.
  static bool close_idle();
  /// Gives it to the pool, if it has a connection.
  static void keep(const std::string& origin, Session session);

  bool has_connection() const { return multi_ && socket_ != CURL_SOCKET_BAD; }
  /// Runs the transfer to its end and gives libcurl's verdict. It fails only if it cannot be run.
  Async<CURLcode> perform(CURL* transfer, const Attempt& attempt);

private:
  struct Cleanup {
    void operator()(CURLM* multi) const { curl_multi_cleanup(multi); }
  };

  std::unique_ptr<CURLM, Cleanup> multi_;
  /// The kept connection. It is libcurl's, which touches it only during a transfer.
  curl_socket_t socket_ = CURL_SOCKET_BAD;
};

} // namespace collet::detail::http
