#include "support.hpp"
#include "values/box_cache.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <random>
#include <set>
#include <thread>
#include <vector>

namespace collet::detail {
namespace {

std::mt19937 seeded() { return std::mt19937(1); } // NOLINT(cert-msc51-cpp): repeatable

TEST(Vec, ChecksIndexesOfEveryType) {
  const auto list = Vec<i32>::of(1, 2, 3);
  EXPECT_EQ(list.at(u8{2}, here), 3);
  EXPECT_EQ(panic_of([&] { list.at(i8{-1}, here); }),
            "index out of bounds: the index is -1 but the length is 3");
  EXPECT_EQ(panic_of([&] { view(list).slice(1, 4, here); }),
            "index out of bounds: the range is 1..4 but the length is 3");
  EXPECT_EQ(shown(view(list).slice_from(1, here)), "[2, 3]");
}

TEST(Vec, DropsEachElementOnce) {
  int drops = 0;
  Vec<Tracked> list;
  for (usize count = 0; count < 100; ++count) list.insert(count / 2, Tracked(drops), here);
  EXPECT_EQ(drops, 0);
  list.remove(3, here);
  list.pop();
  list.truncate(90);
  EXPECT_EQ(drops, 10);
  drop(list);
  EXPECT_EQ(drops, 100);
}

TEST(Vec, KeepsItsElementsAsItGrowsLarge) {
  Vec<String> list;
  const String long_text = concat("more than fifteen ", "bytes");
  constexpr usize count = 1'200'000;
  for (usize index = 0; index < count; ++index) list.push(index % 2 == 0 ? long_text : to_string(index));
  for (usize index = 0; index < count; index += 997)
    ASSERT_EQ(list.slot(index), index % 2 == 0 ? long_text : to_string(index));
}

template <usize Words> void churn_boxes(usize count) {
  using Content = Array<usize, Words>;
  Vec<Box<Content>> boxes;
  for (usize index = 0; index < count; ++index) {
    boxes.push(Box<Content>::make({}));
    for (usize word = 0; word < Words; ++word) boxes.slot(index).value().slot(word) = index;
  }
  for (usize index = 0; index < count; ++index)
    for (usize word = 0; word < Words; ++word) ASSERT_EQ(boxes.slot(index).value().slot(word), index);
  // A thread without a cache frees half of them.
  std::thread([&] { boxes.truncate(count / 2); }).join();
}

TEST(Box, ReusedMemoryIsNeverShared) {
  const BoxCache cache;
  for (int round = 0; round < 3; ++round) {
    churn_boxes<1>(1000);
    churn_boxes<3>(1000);
    churn_boxes<small_box_words>(40'000);
    churn_boxes<small_box_words + 1>(1000);
  }
}

TEST(Map, AgreesWithAListOfPairs) {
  std::mt19937 random = seeded();
  Map<u32, u32> map;
  std::vector<std::pair<u32, u32>> model;
  for (u32 step = 0; step < 20'000; ++step) {
    const auto key = static_cast<u32>(random() % 100);
    const auto found =
        std::find_if(model.begin(), model.end(), [key](auto entry) { return entry.first == key; });
    const bool present = found != model.end();
    // The map alternately fills and empties, so that it both grows and compacts.
    if (random() % 10 < (step / 1000 % 2 == 0 ? 8U : 1U)) {
      ASSERT_EQ(map.insert(key, step).is_some(), present);
      (present ? *found : model.emplace_back()) = {key, step};
    } else {
      ASSERT_EQ(map.remove(key).is_some(), present);
      if (present) model.erase(found);
    }
    if (step % 50 != 0) continue;
    map = clone(map);
    std::vector<std::pair<u32, u32>> entries;
    for (usize position = map.next_slot(0); position != map.slot_end();
         position = map.next_slot(position + 1))
      entries.emplace_back(map.slot(position).item0, map.slot(position).item1);
    ASSERT_EQ(entries, model);
  }
}

TEST(Map, AQueueOfKeysStaysSmall) {
  Map<i32, i32> map;
  for (i32 key = 0; key < 10'000; ++key) {
    map.insert(key, key);
    if (key < 10) continue;
    ASSERT_EQ(map.pop_first().value.item0, key - 10);
  }
  EXPECT_LT(map.slot_end(), 40U);
}

TEST(Map, OrderMakesNoDifferenceToComparison) {
  Map<String, i32> first;
  Map<String, i32> second;
  first.insert("a", 1);
  first.insert("b", 2);
  second.insert("b", 2);
  second.insert("a", 1);
  EXPECT_TRUE(equal(first, second));
  EXPECT_EQ(hash(first), hash(second));
  second.at("b", here) = 3;
  EXPECT_LT(compare(first, second), 0);
  EXPECT_EQ(shown(second), R"({"b": 3, "a": 1})");
  EXPECT_EQ(panic_of([&] { first.at("c", here); }), R"(the map has no key "c")");
}

TEST(Map, RegularKeysSpreadOverTheBuckets) {
  for (const unsigned shift : {0U, 12U, 32U, 52U}) {
    std::set<u32> buckets;
    for (u64 key = 0; key < 4096; ++key) buckets.insert(MapIndex::hash_of(key << shift) % 8192);
    EXPECT_GT(buckets.size(), 2500U) << shift;
  }
}

TEST(Deque, AgreesWithTheStandardOne) {
  std::mt19937 random = seeded();
  Deque<i32> queue;
  std::deque<i32> model;
  for (i32 step = 0; step < 5000; ++step) {
    const auto choice = random() % (model.empty() ? 3 : 5);
    if (choice <= 1) queue.push_back(model.emplace_back(step));
    if (choice == 2) queue.push_front(model.emplace_front(step));
    if (choice == 3) {
      ASSERT_EQ(queue.pop_back().value, model.back());
      model.pop_back();
    } else if (choice == 4) {
      ASSERT_EQ(queue.pop_front().value, model.front());
      model.pop_front();
    }
  }
  ASSERT_EQ(queue.len(), model.size());
  for (usize index = 0; index < model.size(); ++index) ASSERT_EQ(queue.at(index, here), model[index]);
}

/// Labels ascend, and many points share an `x`.
Vec<Point> shuffled_points(usize count) {
  std::mt19937 random = seeded();
  Vec<Point> points;
  while (points.len() < count) points.push({static_cast<i32>(random() % 10), format("{:020}", points.len())});
  return points;
}

TEST(Sort, IsStable) {
  for (const usize count : {0U, 1U, 13U, 500U}) {
    Vec<Point> points = shuffled_points(count);
    sort_by_key<i32>(view_mut(points), [](const Point& point) { return point.x; });
    EXPECT_TRUE(std::is_sorted(points.begin(), points.end(), [](const Point& left, const Point& right) {
      return compare(left, right) < 0;
    }));
  }
}

TEST(Sort, ABadComparisonLosesNothing) {
  Vec<Point> expected = shuffled_points(500);
  sort(view_mut(expected));
  Vec<Point> points = shuffled_points(500);
  std::mt19937 random = seeded();
  sort_by(view_mut(points), [&](const Point&, const Point&) { return static_cast<Ordering>(random() % 3); });

  int calls = 0;
  const auto panicking = [&](const Point& left, const Point& right) {
    if (++calls == 1500) panic("bad", here);
    return ordering_of(left, right);
  };
  EXPECT_EQ(panic_of([&] { sort_by(view_mut(points), panicking); }), "bad");
  EXPECT_EQ(calls, 1500);

  const auto failing = [](const Point&, const Point&) -> Result<Ordering> {
    return fail(Error::make(errors::Full{}));
  };
  EXPECT_TRUE(sort_by(view_mut(points), failing).error.is<errors::Full>());
  sort(view_mut(points));
  EXPECT_TRUE(equal(points, expected));
}

TEST(Sort, PutsNanLast) {
  auto numbers = Vec<f64>::of(2.0, std::nan(""), -1.0, 0.5);
  sort(view_mut(numbers));
  EXPECT_EQ(shown(numbers), "[-1, 0.5, 2, nan]");
}

void fill_from(const Region& region, u64 mark) {
  std::vector<View<u64>> views;
  for (usize count = 0; count < 400; ++count) {
    region.alloc<u8>(3);
    views.push_back(region.alloc<u64>(count));
    ASSERT_EQ(reinterpret_cast<usize>(views.back().data()) % alignof(u64), 0U);
    for (u64& element : views.back()) ASSERT_EQ(std::exchange(element, mark), 0U);
  }
  for (const View<u64> elements : views)
    ASSERT_EQ(std::count(elements.begin(), elements.end(), mark), elements.len());
}

TEST(Region, ThreadsGetZeroedMemoryOfTheirOwn) {
  for (const Region& region : {Region::arena(100), Region::heap()}) {
    const std::jthread other([&region] { fill_from(region, 1); });
    fill_from(region, 2);
  }
}

TEST(Region, ReportsItsDisposal) {
  static usize disposed = 0;
  set_region_disposal_hook([](usize bytes) { disposed = bytes; });
  Region::arena(64).alloc<u32>(5);
  set_region_disposal_hook(nullptr);
  EXPECT_EQ(disposed, 20U);
}

} // namespace
} // namespace collet::detail
