// A listening socket.
#pragma once

#include "io/stream.hpp"

namespace collet::detail {

/// The turn guards the watch and `starved_`.
class Acceptor {
public:
  /// 0 or the error number.
  int listen(Address address);
  u16 port() const { return port_; }

  Async<Socket> accept();
  /// The same without waiting, for the holder of the turn or the only user. None if nobody is there.
  std::optional<Result<Socket>> try_accept();

private:
  Descriptor descriptor_;
  Watch watch_;
  Turns turns_;
  String name_;
  u16 port_ = 0;
  bool starved_ = false;
};

} // namespace collet::detail
