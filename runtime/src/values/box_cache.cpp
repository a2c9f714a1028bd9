#include "values/box_cache.hpp"

#include "collet/detail/values/box.hpp"
#include "values/sanitizers.hpp"

namespace collet::detail {
namespace {

struct FreeBox {
  FreeBox* next;
};

struct FreeBoxes {
  /// By the words in a box. Each came from `malloc`.
  FreeBox* lists[small_box_words + 1];
  usize room_in_words;
};

[[gnu::tls_model("initial-exec")]] constinit thread_local FreeBoxes* free_boxes = nullptr;

} // namespace

BoxCache::BoxCache() noexcept {
  constexpr usize kept_bytes = usize{2} << 20U;
  if (!checks_addresses)
    free_boxes = new (allocate_for<FreeBoxes>()) FreeBoxes{{}, kept_bytes / sizeof(FreeBox)};
}

BoxCache::~BoxCache() {
  if (free_boxes == nullptr) return;
  for (FreeBox* box : free_boxes->lists)
    while (box != nullptr) deallocate(std::exchange(box, box->next));
  deallocate(std::exchange(free_boxes, nullptr));
}

void* allocate_small_box(usize words) {
  FreeBoxes* kept = free_boxes;
  if (kept == nullptr || kept->lists[words] == nullptr) return allocate(words * sizeof(FreeBox));
  kept->room_in_words += words;
  return std::exchange(kept->lists[words], kept->lists[words]->next);
}

void free_small_box(void* memory, usize words) noexcept {
  FreeBoxes* kept = free_boxes;
  if (kept == nullptr || kept->room_in_words < words) return deallocate(memory);
  kept->room_in_words -= words;
  kept->lists[words] = new (memory) FreeBox{kept->lists[words]};
}

} // namespace collet::detail
