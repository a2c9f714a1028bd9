// A thread that writes out buffered output shortly after it was printed, whatever the workers are doing.
#pragma once

#include "scheduler/doorbell.hpp"

#include <pthread.h>

namespace collet::detail {

/// Invariant: a call of `flush` begins after each `request`, unless the flusher is destroyed first.
class Flusher {
public:
  using Flush = void (*)() noexcept;

  /// Made with `new`; null if the system refuses a thread.
  static Flusher* start(Flush flush) noexcept;
  Flusher(const Flusher&) = delete;
  Flusher& operator=(const Flusher&) = delete;
  /// Joins the thread.
  ~Flusher();

  /// No system call, unless the thread had nothing to do.
  void request() noexcept { requests_.ring(); }

private:
  explicit Flusher(Flush flush) : flush_(flush) {}
  void run();

  Flush flush_;
  bool has_thread_ = false;
  pthread_t thread_{};
  Doorbell requests_;
  /// A bell of its own, so that requests do not cut the delay short.
  Doorbell dismissal_;
};

} // namespace collet::detail
