#include "base/arena.hpp"

#include <llvm/Support/Allocator.h>

#include <algorithm>
#include <deque>

namespace collet {

struct Arena::State {
  struct Finalizer {
    void* object;
    void (*destroy)(void*);
  };
  static constexpr std::size_t slab_bytes = std::size_t{64} * 1024;

  llvm::BumpPtrAllocatorImpl<llvm::MallocAllocator, slab_bytes> allocator;
  std::deque<Finalizer> finalizers;
};

Arena::Arena() : state_(std::make_unique<State>()) {}

Arena::~Arena() {
  for (const State::Finalizer& finalizer : state_->finalizers) finalizer.destroy(finalizer.object);
}

std::string_view Arena::save(std::string_view text) {
  if (text.empty()) return {};
  auto* copy = static_cast<char*>(allocate(text.size(), 1));
  std::copy(text.begin(), text.end(), copy);
  return {copy, text.size()};
}

void* Arena::allocate(std::size_t size, std::size_t alignment) {
  return state_->allocator.Allocate(size, llvm::Align(alignment));
}

void Arena::on_destroy(void* object, void (*destroy)(void*)) {
  state_->finalizers.push_back({object, destroy});
}

} // namespace collet
