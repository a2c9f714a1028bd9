#include "support.hpp"

#include <stdexcept>

namespace collet::detail {
namespace {

using Undelivered = errors::Unsent<Vec<i32>>;
constexpr SendErrors undelivered = send_errors<Vec<i32>, needs::show | needs::clone>();
constexpr ErrorType<Point, needs::all_but_clone> point_error("Point");
constexpr ErrorType<Point, needs::all_but_clone> namesake_error("Point", "other");

TEST(Error, KeepsItsKindUnderAnnotations) {
  const Error error = point_error.make({1, "a"});
  const Error framed = error.with_frame("path", "/x").with_note("spawned at test.fe:3:4");
  EXPECT_TRUE(framed.is(point_error));
  EXPECT_FALSE(framed.is<errors::Closed>());
  EXPECT_EQ(framed.as<Point>().x, 1);
  EXPECT_TRUE(framed.same_origin(error));
  EXPECT_TRUE(equal(framed, point_error.make({1, "a"})));
  EXPECT_EQ(shown(framed), shown(error.describe()));
}

TEST(Error, IsKnownByItsDescriptorAndOrderedByNameThenFields) {
  const Error nine = point_error.make({9, "a"});
  EXPECT_FALSE(nine.is(namesake_error));
  EXPECT_FALSE(equal(nine, namesake_error.make({9, "a"})));
  EXPECT_LT(compare(nine, point_error.make({10, "a"})), 0);
  EXPECT_LT(compare(nine, namesake_error.make({1, "a"})), 0);
  EXPECT_GT(compare(nine, Error::make(errors::Closed{})), 0);
  EXPECT_NE(hash(nine), hash(point_error.make({10, "a"})));
}

TEST(Error, DescribesFramesNotesAndAttachedFailures) {
  const Error second = Error::make_panic("bad", here).with_frame("id", "7");
  const Error error =
      Error::make(errors::TimedOut{}).with_frame("path", "/x").with_attached(second).with_note("a note");
  EXPECT_EQ(shown(error.describe()), "TimedOut\n"
                                     "  with path: /x\n"
                                     "  also failed: panic at test.fe:1:2: bad\n"
                                     "    with id: 7\n"
                                     "  a note");
}

TEST(Error, DeepAttachmentsDescribeAndDropWithoutRecursion) {
  Error error = Error::make(errors::Closed{});
  for (int count = 0; count < 100'000; ++count) error = Error::make(errors::Full{}).with_attached(error);
  EXPECT_GT(error.describe().len(), 100'000U * 18);
}

TEST(Error, OnlyCancellationAndPanicsUnwind) {
  EXPECT_TRUE(Error::unwind().with_note("x").is_unwind());
  EXPECT_TRUE(Error::make_panic("x", here).with_note("x").unwinding());
  EXPECT_FALSE(Error::make(errors::Cancelled{}).unwinding());
  const Result<i32> failed = fail(Error::unwind());
  EXPECT_TRUE(failed.unwinding());
}

TEST(Error, ASendErrorKnowsItsPlainForm) {
  const Error error = Error::make(undelivered.closed, Undelivered{Vec<i32>::of(1)}).with_frame("k", "v");
  EXPECT_EQ(shown(error), "Closed { value: [1] }");
  EXPECT_TRUE(error.plain().is<errors::Closed>());
  EXPECT_EQ(shown(error.plain().describe()), "Closed\n  with k: v");
}

TEST(Error, TakingFromACloneLeavesTheOriginal) {
  const Error original = Error::make(undelivered.closed, Undelivered{Vec<i32>::of(1)});
  Error copy = clone(original);
  EXPECT_EQ(take(copy.take<Undelivered>().value).len(), 1U);
  EXPECT_EQ(original.as<Undelivered>().value.len(), 1U);
}

TEST(Error, TheHookSeesNewErrorsAndPanics) {
  set_new_error_hook([](Error error) { return take(error).with_frame("request", "r-1"); });
  const Error error = Error::make(errors::Empty{});
  const Error raised = Error::make_panic("x", nullptr);
  set_new_error_hook(nullptr);
  EXPECT_EQ(shown(error.describe()), "Empty\n  with request: r-1");
  EXPECT_EQ(shown(raised.describe()), "panic: x\n  with request: r-1");
}

TEST(Panic, AForeignExceptionGivesItsMessage) {
  try {
    throw std::runtime_error("foreign \xFF");
  } catch (...) {
    EXPECT_EQ(shown(caught().panic_message()), "foreign \uFFFD");
  }
}

TEST(Guard, FinalizesOnceUnlessTaken) {
  int sum = 0;
  const Function<Unit(i32)> finalizer = [&sum](i32 value) { sum += value; };
  Guard<i32> guard = Guard<i32>::make(1, finalizer);
  guard = Guard<i32>::make(10, finalizer);
  EXPECT_EQ(sum, 1);
  EXPECT_EQ(Guard<i32>::take(Guard<i32>::make(100, finalizer)), 100);
  drop(guard);
  drop(guard);
  EXPECT_EQ(sum, 11);
}

TEST(Guard, ReportsErrorsAndPanics) {
  static std::string reported;
  reported.clear();
  set_finalizer_failure_hook([](const Error& failure) { reported += shown(failure) + ";"; });
  Guard<i32>::make(1, [](i32) -> Result<Unit> { return fail(Error::make(errors::Full{})); });
  Guard<i32>::make(1, [](i32) -> Unit { panic("bad", here); });
  set_finalizer_failure_hook(nullptr);
  EXPECT_EQ(reported, "Full;panic: bad;");
}

TEST(MemoryDeathTest, RunningOutSaysSo) {
  EXPECT_EXIT(Vec<i64>::with_capacity(max_of<usize> / 4), ::testing::ExitedWithCode(101), "out of memory");
}

} // namespace
} // namespace collet::detail
