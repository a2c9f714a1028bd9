#include "driver/junit.hpp"

#include <fmt/format.h>
#include <llvm/ADT/StringRef.h>
#include <llvm/Support/JSON.h>

#include <algorithm>

namespace collet::driver {
namespace {

enum class Place : bool { text, attribute };

/// XML has no way to write most control characters, U+FFFE or U+FFFF, so those are spelled as in Collet.
std::string escaped(std::string_view bytes, Place place = Place::attribute) {
  const std::string valid = llvm::json::isUTF8(bytes) ? std::string(bytes) : llvm::json::fixUTF8(bytes);
  std::string text;
  for (std::string_view rest = valid; !rest.empty(); rest.remove_prefix(1)) {
    const auto byte = static_cast<unsigned char>(rest.front());
    const bool is_spacing = byte == '\n' || byte == '\t';
    if (rest.starts_with("\xEF\xBF\xBE") || rest.starts_with("\xEF\xBF\xBF")) {
      rest.remove_prefix(2);
      text += rest.front() == '\xBE' ? "\\u{fffe}" : "\\u{ffff}";
    } else if (byte == '&' || byte == '<' || byte == '>' || byte == '"') {
      text += byte == '&' ? "&amp;" : byte == '<' ? "&lt;" : byte == '>' ? "&gt;" : "&quot;";
    } else if (byte == '\r' || (is_spacing && place == Place::attribute)) {
      text += fmt::format("&#{};", byte);
    } else if (byte < ' ' && !is_spacing) {
      text += fmt::format("\\x{:02x}", byte);
    } else {
      text += rest.front();
    }
  }
  return text;
}

std::string test_case(const TestResult& test, const std::string& path) {
  std::string xml = fmt::format(R"(    <testcase name="{0}" classname="{1}" file="{1}")", escaped(test.name),
                                escaped(path));
  const llvm::StringRef line = llvm::StringRef(test.site).rsplit(':').first.rsplit(':').second;
  if (!line.empty()) xml += fmt::format(R"( line="{}")", escaped(line));
  xml += fmt::format(R"( time="{}")", escaped(test.seconds));
  if (test.failure.empty() && test.output.empty()) return xml + "/>\n";
  xml += ">\n";
  if (!test.failure.empty())
    xml += fmt::format("      <failure message=\"{}\">{}</failure>\n",
                       escaped(test.failure.substr(0, test.failure.find('\n'))),
                       escaped(test.failure, Place::text));
  if (!test.output.empty())
    xml += fmt::format("      <system-out>{}</system-out>\n", escaped(test.output, Place::text));
  return xml + "    </testcase>\n";
}

} // namespace

std::size_t FileResults::failures() const {
  return std::ranges::count_if(tests, [](const TestResult& test) { return !test.failure.empty(); });
}

std::string junit_xml(const std::vector<FileResults>& files) {
  std::string suites;
  std::size_t tests = 0;
  std::size_t failures = 0;
  for (const FileResults& file : files) {
    tests += file.tests.size();
    failures += file.failures();
    suites += fmt::format("  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"0\">\n",
                          escaped(file.path), file.tests.size(), file.failures());
    for (const TestResult& test : file.tests) suites += test_case(test, file.path);
    suites += "  </testsuite>\n";
  }
  return fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                     "<testsuites tests=\"{}\" failures=\"{}\" errors=\"0\">\n{}</testsuites>\n",
                     tests, failures, suites);
}

} // namespace collet::driver
