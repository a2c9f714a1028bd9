#include "collet/detail/json.hpp"

#include <gtest/gtest.h>

#include <string>

namespace collet::detail {
namespace {

JsonScan scan(const std::string& text, usize max_depth = 8) {
  return scan_json(String::from_bytes(text.data(), text.size()), max_depth);
}

std::string problem_of(const std::string& text, usize max_depth = 8) {
  const JsonScan scanned = scan(text, max_depth);
  EXPECT_TRUE(scanned.tokens.is_empty());
  return std::to_string(scanned.position) + ": " + std::string(scanned.problem.data(), scanned.problem.len());
}

TEST(Json, ContainersCountTheirChildren) {
  const JsonScan scanned = scan(R"({"a": [1, 2.5, [], "\ud83d\ude00"], "b": null})");
  ASSERT_EQ(scanned.tokens.len(), 9U);
  EXPECT_EQ(scanned.tokens.slot(0).integer, 2);
  EXPECT_EQ(scanned.tokens.slot(2).integer, 4);
  EXPECT_EQ(scanned.tokens.slot(4).real, 2.5);
  EXPECT_TRUE(scanned.tokens.slot(6).text == "😀");
  EXPECT_EQ(scanned.tokens.slot(8).kind, JsonTokenKind::NullToken);
}

TEST(Json, IntegersBeyondI64AreReals) {
  EXPECT_EQ(scan("9223372036854775807").tokens.slot(0).kind, JsonTokenKind::IntToken);
  EXPECT_EQ(scan("9223372036854775808").tokens.slot(0).kind, JsonTokenKind::RealToken);
}

TEST(Json, ProblemsHaveAPosition) {
  EXPECT_EQ(problem_of("[1,]"), "3: unexpected ']'; expected '[', '{', or a literal");
  EXPECT_EQ(problem_of("[1"), "2: unexpected end of input; expected ']'");
  EXPECT_EQ(problem_of(""), "0: unexpected end of input; expected '[', '{', or a literal");
  EXPECT_EQ(problem_of("1e999"), "4: the number is out of range");
  EXPECT_EQ(problem_of("\"a\nb\""), "2: a control character in a string must be escaped");
  EXPECT_EQ(problem_of("[[ [1]]]", 2), "3: nested more than 2 deep");
  EXPECT_EQ(problem_of(std::string(1'000'000, '[')), "8: nested more than 8 deep");
}

TEST(Json, ANulByteDoesNotEndTheText) { EXPECT_EQ(problem_of(std::string("1\0x", 3)), "1: invalid literal"); }

TEST(Json, AHugeTokenIsNotQuoted) {
  EXPECT_EQ(problem_of('"' + std::string(100'000, 'x')), "100001: invalid string: missing closing quote");
}

} // namespace
} // namespace collet::detail
