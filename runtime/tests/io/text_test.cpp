// Text and names as other systems write them.
#include "io/support.hpp"
#include "values/system_text.hpp"

#include <fstream>

namespace collet::detail {
namespace {

TEST(SystemText, AnyBytesSurviveAndValidOnesAreUnchanged) {
  for (const std::string bytes : {"", "plain", "é€\U0010FFFF\uFFFD\U0010FE7F\U0010FF00"})
    EXPECT_EQ(text_of(from_system_text(bytes)), bytes);
  EXPECT_EQ(text_of(from_system_text("caf\xE9")), "caf\U0010FEE9");

  const std::string pieces[] = {"a",        "é",    "\xC3",         "\xA9",      "\xFF",
                                "\xF4\x8F", "\xBB", "\xED\xA0\x80", "\U0010FEA9"};
  for (const std::string& first : pieces)
    for (const std::string& middle : pieces)
      for (const std::string& last : pieces) {
        const std::string bytes = first + middle + last;
        const String text = from_system_text(bytes);
        EXPECT_TRUE(is_utf8(as_text(text)));
        EXPECT_EQ(to_system_text(text), bytes);
      }
  // The escapes of the two bytes of "é".
  EXPECT_EQ(to_system_text("\U0010FEC3\U0010FEA9"), "\U0010FEC3\U0010FEA9");
}

TEST(SystemText, EveryListedNameCanBeUsed) {
  const TemporaryDirectory directory;
  for (const char* name : {"a\xE8", "a\xE9", "a\uFFFD", "a\U0010FEE9"})
    std::ofstream(directory.path(name)) << name;
  const Result<Vec<DirEntry>> entries = read_directory(directory / "");
  EXPECT_EQ(entries.value.len(), 4U);
  for (const DirEntry& entry : entries.value) {
    EXPECT_EQ(as_text(view(read_file(entry.path).value)), to_system_text(entry.name));
    EXPECT_TRUE(rename_path(entry.path, concat(entry.path, ".old")).is_ok());
    EXPECT_TRUE(std::filesystem::remove(directory.path(to_system_text(entry.name) + ".old")));
  }
}

TEST(TextFile, AByteOrderMarkIsNoPartOfTheText) {
  const TemporaryDirectory directory;
  const String path = directory / "saved";
  EXPECT_TRUE(write_file(path, as_bytes("\uFEFFone\r\n\uFEFFtwo")).is_ok());
  EXPECT_EQ(text_of(read_text_file(path).value), "one\r\n\uFEFFtwo");
  EXPECT_EQ(read_file(path).value.len(), 14U);
  const Result<File> file = File::open(path);
  EXPECT_EQ(line_of(file.value.read_line()), "one");
  EXPECT_EQ(line_of(file.value.read_line()), "\uFEFFtwo");
  EXPECT_TRUE(file.value.seek(0).is_ok());
  EXPECT_EQ(line_of(file.value.read_line()), "one");

  EXPECT_TRUE(write_file(path, as_bytes("\uFEFF")).is_ok());
  EXPECT_EQ(line_of(File::open(path).value.read_line()), "<end>");
}

TEST(TextFile, Utf16IsNamed) {
  const TemporaryDirectory directory;
  const String path = directory / "saved";
  EXPECT_TRUE(write_file(path, as_bytes({"\xFF\xFEx\0\n\0", 6})).is_ok());
  EXPECT_NE(shown(read_text_file(path)).find("UTF-16"), std::string::npos);
  EXPECT_NE(shown(File::open(path).value.read_line()).find("UTF-16"), std::string::npos);
}

} // namespace
} // namespace collet::detail
