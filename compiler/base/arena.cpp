#include "base/arena.hpp"

#include <algorithm>

namespace collet {

std::string_view Arena::save(std::string_view text) {
  if (text.empty()) return {};
  char* copy = allocator_.Allocate<char>(text.size());
  std::ranges::copy(text, copy);
  return {copy, text.size()};
}

void Arena::clear() {
  while (Finalizer* finalizer = newest_) {
    newest_ = finalizer->older;
    finalizer->destroy(finalizer);
  }
  allocator_.Reset();
}

} // namespace collet
