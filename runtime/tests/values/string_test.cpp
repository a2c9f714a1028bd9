#include "support.hpp"

#include <random>
#include <thread>
#include <vector>

namespace collet::detail {
namespace {

TEST(String, EveryFormOfOneTextIsEqualAndHashesAlike) {
  const String literal("a\0b");
  EXPECT_EQ(literal.len(), 3U);
  EXPECT_EQ(hash(literal), hash(text_of(std::string("a\0b", 3))));

  std::string bytes;
  String grown;
  for (char letter = 'A'; letter < 'z'; ++letter) {
    bytes += letter;
    grown = concat(grown, String::from_bytes(&letter, 1));
    ASSERT_EQ(shown(grown), bytes);
    ASSERT_TRUE(grown == text_of(bytes));
    Hasher of_bytes;
    of_bytes.add_bytes(bytes.data(), bytes.size());
    ASSERT_EQ(hash(grown), of_bytes.finish());
  }
}

TEST(String, AppendingReusesTheBuffer) {
  String text;
  int moves = 0;
  for (int round = 0; round < 100'000; ++round) {
    const String longer = concat(text, "ab");
    moves += longer.data() != text.data() ? 1 : 0;
    text = longer;
  }
  EXPECT_LT(moves, 50);
}

TEST(String, ALongPartSharesItsTextAndAShortOneDoesNotKeepItAlive) {
  const String whole = text_of(std::string(1'000'000, 'x'));
  EXPECT_EQ(whole.part(7, 20'000).data(), whole.data() + 7);
  EXPECT_EQ(whole.part(7, 900'000).part(3, 20'000).data(), whole.data() + 10);
  EXPECT_NE(whole.part(7, 10'000).data(), whole.data() + 7);
}

TEST(String, PartsAndJoinsOfPartsAgreeWithStdString) {
  std::mt19937 random(1); // NOLINT(cert-*): the same texts in each run
  std::string start(5000, ' ');
  for (char& byte : start) byte = static_cast<char>('a' + random() % 26);
  std::vector<std::pair<String, std::string>> texts(8, {text_of(start), start});
  texts[0] = {"a literal that is too long to be inline", "a literal that is too long to be inline"};
  for (int round = 0; round < 20'000; ++round) {
    const auto [text, bytes] = texts[random() % texts.size()];
    const usize from = random() % (bytes.size() / 8 + 1);
    const usize to = bytes.size() - (random() % 2 == 0 ? 0 : random() % (bytes.size() / 8 + 1));
    const std::string added = start.substr(random() % 100, bytes.size() < 8000 ? random() % 600 : 0);
    auto& [made, wanted] = texts[random() % texts.size()];
    made = concat(text.part(from, to), text_of(added));
    wanted = bytes.substr(from, to - from) + added;
    for (const auto& [each, expected] : texts) ASSERT_EQ(std::string_view(each.data(), each.len()), expected);
  }
}

TEST(String, ThreadsAppendToOnePrefixWithoutSeeingEachOther) {
  const std::string start(40, 'x');
  for (int round = 0; round < 50; ++round) {
    const String shared = concat(text_of(start), "-");
    std::vector<std::jthread> threads;
    for (const std::string suffix : {"one", "two", "three"})
      threads.emplace_back(
          [&, suffix] { EXPECT_EQ(shown(concat(shared, text_of(suffix))), start + "-" + suffix); });
    threads.clear();
    EXPECT_EQ(shown(shared), start + "-");
  }
}

TEST(String, OnlyASoleOwnerTakesBackAnEndThatWasCutOff) {
  const std::string start(4000, 'x');
  String whole = text_of(start + "0123456789");
  const String front = whole.part(0, start.size());
  EXPECT_NE(concat(front, "abc").data(), front.data());
  EXPECT_EQ(shown(whole), start + "0123456789");
  whole = {};
  EXPECT_EQ(concat(front, "abc").data(), front.data());

  std::vector<std::jthread> threads;
  for (const std::string suffix : {"one", "two", "three"})
    threads.emplace_back([&, suffix] {
      for (int round = 0; round < 500; ++round)
        EXPECT_TRUE(concat(front, text_of(suffix)) == text_of(start + suffix));
    });
}

TEST(String, SlicesStayValidText) {
  const String text("añb");
  EXPECT_EQ(shown(text.slice(1, 3, here)), "ñ");
  EXPECT_EQ(panic_of([&] { text.slice(0, 2, here); }),
            "cannot slice text at byte 2, which is inside a character");
  EXPECT_EQ(panic_of([&] { text.slice(3, 1, here); }), "the range 3..1 ends before it starts");
}

TEST(String, EveryCharacterSurvivesEncoding) {
  StringBuilder builder;
  for (Char character = 0; character <= 0x10FFFF; ++character)
    if (is_scalar_value(character)) builder.push(character);
  const String all = builder.finish();
  EXPECT_EQ(valid_utf8_prefix(all.data(), all.len()), all.len());
  Char expected = 0;
  for (usize position = 0; position != all.slot_end(); position = all.next_slot(position + 1)) {
    if (all.slot(position) != expected) FAIL() << u32{expected};
    expected = expected == 0xD7FF ? 0xE000 : expected + 1;
  }
  EXPECT_EQ(u32{expected}, 0x110000U);
}

TEST(String, InvalidSequencesAreFoundAndReplaced) {
  for (const std::string bad : {"\x80", "\xC0\xAF", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xF0\x8F\xBF\xBF",
                                "\xF4\x90\x80\x80", "\xE2\x82", "\xFF"})
    EXPECT_EQ(valid_utf8_prefix(("0123456789" + bad).data(), 10 + bad.size()), 10U);
  EXPECT_EQ(shown(String::from_c_string("a\xE2\x82z\xFF\xFF")), "a\uFFFDz\uFFFD\uFFFD");
}

TEST(Text, SearchesFromBothEnds) {
  const std::string part = std::string(40, 'a') + "b";
  const String text = text_of("x" + part + part + "aaa");
  EXPECT_EQ(texts::find(text, text_of(part), 2).value, 42U);
  EXPECT_EQ(texts::find_last(text, text_of(part)).value, 42U);
  EXPECT_FALSE(texts::find_last(text, text_of(part + "b")).is_some());
  EXPECT_FALSE(texts::find(text, "", text.len() + 1).is_some());
}

TEST(Text, ParsesWholeNumbersOnly) {
  EXPECT_EQ(shown(texts::parse_number<i8>("-128", 10)), R"((-128, ""))");
  EXPECT_EQ(shown(texts::parse_number<i8>("128", 10).item1), "128 is out of range");
  EXPECT_EQ(shown(texts::parse_number<u64>("-1", 10).item1), "-1 is out of range");
  EXPECT_EQ(shown(texts::parse_number<f64>("+1.5e3", 10)), R"((1500, ""))");
  for (const char* bad : {"", "+", "--1", "+-1", " 1", "1 ", "0x1", "nan(1)"}) {
    EXPECT_FALSE(texts::parse_number<i32>(String::from_c_string(bad), 10).item1.is_empty()) << bad;
    EXPECT_FALSE(texts::parse_number<f64>(String::from_c_string(bad), 10).item1.is_empty()) << bad;
  }
}

TEST(Format, NumbersAndTextGoToFmtAndDataAsText) {
  EXPECT_EQ(shown(format("{:>6.2f}|{:#x}|{}|{}|{:<3}|{:>8}", 3.14159, u8{255}, i8{-1}, true, U'é',
                         Vec<i32>::of(1, 2))),
            "  3.14|0xff|-1|true|é  |  [1, 2]");
  EXPECT_EQ(shown(format("{}{}{}{}{}{}{}", 1, 2, 3, 4, 5, 0.1F, String("{}"))), "123450.1{}");
  EXPECT_EQ(panic_of([] { format("{:{}}", 1, -1); }), "cannot format: negative width");
}

} // namespace
} // namespace collet::detail
