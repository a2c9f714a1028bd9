#pragma once

#include <pthread.h>

namespace collet::detail {

/// The one `T` of this process. It is never destroyed, since a detached thread may use it while the program
/// ends. A forked child gets a new one: the parent's threads, locks and connections are not the child's.
template <class T> T& per_process() {
  static T* instance = nullptr;
  [[maybe_unused]] static const int once = [] {
    instance = new T;
    return pthread_atfork(nullptr, nullptr, [] { instance = new T; });
  }();
  return *instance;
}

} // namespace collet::detail
