#include "streams/flusher.hpp"

#include "scheduler/system.hpp"
#include "streams/interruption.hpp"

#include <memory>
#include <new>

namespace collet::detail {
namespace {

/// Too short for a person to notice, and long enough that a busy printer fills whole buffers.
constexpr i64 flush_delay = 20 * millisecond;
constexpr usize flusher_stack_bytes = usize{256} * 1024;

} // namespace

Flusher* Flusher::start(Flush flush) noexcept {
  std::unique_ptr<Flusher> flusher(new (std::nothrow) Flusher(flush));
  if (flusher == nullptr) return nullptr;
  const auto enter = [](void* self) -> void* {
    static_cast<Flusher*>(self)->run();
    return nullptr;
  };
  flusher->has_thread_ = start_thread(flusher->thread_, enter, flusher.get(), flusher_stack_bytes);
  return flusher->has_thread_ ? flusher.release() : nullptr;
}

Flusher::~Flusher() {
  if (!has_thread_) return;
  dismissal_.ring();
  requests_.ring();
  pthread_join(thread_, nullptr);
}

void Flusher::run() {
  // The program's own handlers expect its own threads.
  admit_only_interruptions();
  for (;;) {
    requests_.wait(forever);
    if (dismissal_.wait(flush_delay) != 0) return;
    flush_();
  }
}

} // namespace collet::detail
