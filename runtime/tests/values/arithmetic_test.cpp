#include "support.hpp"

#include <cmath>
#include <limits>

namespace collet::detail {
namespace {

static_assert(max_of<i8> == 127 && min_of<i8> == -128 && max_of<u16> == 65535 && min_of<u64> == 0);
static_assert(min_of<i64> == std::numeric_limits<i64>::min());

TEST(Arithmetic, NarrowTypesAreNotPromoted) {
  EXPECT_EQ(add<u8>(200, 55, here), 255);
  EXPECT_EQ(panic_of([] { add<u8>(200, 56, here); }), "integer overflow in addition");
  EXPECT_EQ(panic_of([] { sub<u16>(0, 1, here); }), "integer overflow in subtraction");
  EXPECT_EQ(panic_of([] { mul<i8>(64, 2, here); }), "integer overflow in multiplication");
  EXPECT_EQ(panic_of([] { neg<i8>(-128, here); }), "integer overflow in negation");
}

TEST(Arithmetic, DivisionNeverTraps) {
  EXPECT_EQ(panic_of([] { div<i32>(1, 0, here); }), "division by zero");
  EXPECT_EQ(panic_of([] { rem<u64>(1, 0, here); }), "division by zero");
  EXPECT_EQ(panic_of([] { div<i64>(min_of<i64>, -1, here); }), "integer overflow in division");
  EXPECT_EQ(rem<i64>(min_of<i64>, -1, here), 0);
  EXPECT_EQ(rem(7.5, 2.0, here), 1.5);
  EXPECT_TRUE(std::isinf(div(1.0, 0.0, here)));
}

TEST(Arithmetic, ShiftsCheckTheirAmount) {
  EXPECT_EQ(shl<u8>(0x81, 1, here), 2);
  EXPECT_EQ(shr<i8>(-8, u64{2}, here), -2);
  EXPECT_EQ(panic_of([] { shl<u8>(1, 8, here); }),
            "overflow in shift: the amount is 8 but the type has 8 bits");
  EXPECT_EQ(panic_of([] { shr<i64>(1, -1, here); }),
            "overflow in shift: the amount is -1 but the type has 64 bits");
}

TEST(Arithmetic, ConversionsAreExactAtTheBounds) {
  EXPECT_EQ(convert<u8>(255.9, here), 255);
  EXPECT_EQ(convert<u8>(-0.9, here), 0);
  EXPECT_EQ(convert<i8>(-128.9F, here), -128);
  EXPECT_EQ(convert<i64>(-0x1p63, here), min_of<i64>);
  EXPECT_EQ(convert<i32>(true, here), 1);
  EXPECT_FALSE(fits<i64>(0x1p63));
  EXPECT_FALSE(fits<i32>(0x1p31F));
  EXPECT_FALSE(fits<u8>(-1.0));
  EXPECT_FALSE(fits<i64>(max_of<u64>));
  EXPECT_FALSE(fits<Char>(0xD800));
  EXPECT_FALSE(fits<Char>(0x110000));
  EXPECT_EQ(panic_of([] { convert<u32>(-1, here); }), "overflow in conversion: -1 does not fit in u32");
  EXPECT_EQ(panic_of([] { convert<i8>(std::nan(""), here); }),
            "overflow in conversion: nan does not fit in i8");
}

TEST(Arithmetic, PowersOverflowOnlyIfTheResultDoes) {
  EXPECT_EQ(power<i64>(-2, 63, here), min_of<i64>);
  EXPECT_EQ(power<u8>(15, 2, here), 225);
  EXPECT_EQ(panic_of([] { power<u8>(2, 8, here); }), "integer overflow in multiplication");
}

TEST(Arithmetic, DurationsPrintExactly) {
  EXPECT_EQ(shown(Vec<Duration>::of(Duration{0}, Duration{3}, Duration{1'050}, Duration{-20'000'000},
                                    Duration{1'500'000'000})),
            "[0s, 3ns, 1.05us, -20ms, 1.5s]");
  EXPECT_EQ(panic_of([] { add(Instant{max_of<i64>}, Duration{1}, here); }), "integer overflow in addition");
}

} // namespace
} // namespace collet::detail
