#include "driver/junit.hpp"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/JSON.h>

#include <algorithm>
#include <filesystem>
#include <set>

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

/// Readers take what follows the last dot as the class, and the rest as its package.
std::string class_name_of(const std::string& path) {
  std::vector<std::string> parts;
  for (std::string part :
       std::filesystem::path(path).lexically_normal().replace_extension().relative_path()) {
    if (part == ".." || part == "." || part.empty()) continue;
    std::ranges::replace(part, '.', '_');
    parts.push_back(std::move(part));
  }
  return llvm::join(parts, ".");
}

/// `name` for an attribute, numbered if it is taken. Readers would merge the two.
std::string distinct(const std::string& name, std::set<std::string>& taken) {
  std::string chosen = escaped(name);
  for (int number = 2; !taken.insert(chosen).second; ++number)
    chosen = fmt::format("{} ({})", escaped(name), number);
  return chosen;
}

struct Totals {
  std::size_t tests = 0;
  std::size_t failures = 0;
  std::size_t errors = 0;
  double seconds = 0;

  void add(const TestResult& test) {
    ++tests;
    if (!test.failure.empty()) ++(test.is_error ? errors : failures);
    if (double more = 0; llvm::to_float(test.seconds, more)) seconds += more;
  }

  [[nodiscard]] std::string attributes() const {
    return fmt::format(R"(tests="{}" failures="{}" errors="{}" time="{:.3f}")", tests, failures, errors,
                       seconds);
  }
};

/// The names are escaped already.
std::string test_case(const TestResult& test, const std::string& name, const std::string& class_name,
                      const std::string& path) {
  std::string xml =
      fmt::format(R"(    <testcase name="{}" classname="{}" file="{}")", name, class_name, escaped(path));
  const llvm::StringRef line = llvm::StringRef(test.site).rsplit(':').first.rsplit(':').second;
  if (!line.empty()) xml += fmt::format(R"( line="{}")", escaped(line));
  xml += fmt::format(R"( time="{}")", escaped(test.seconds));
  if (test.failure.empty() && test.output.empty()) return xml + "/>\n";
  xml += ">\n";
  if (!test.failure.empty())
    xml += fmt::format("      <{0} message=\"{1}\">{2}</{0}>\n", test.is_error ? "error" : "failure",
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
  Totals all;
  std::set<std::string> class_names;
  for (const FileResults& file : files) {
    const std::string class_name = distinct(class_name_of(file.path), class_names);
    std::set<std::string> names;
    std::string cases;
    Totals own;
    for (const TestResult& test : file.tests) {
      own.add(test);
      all.add(test);
      cases += test_case(test, distinct(test.name, names), class_name, file.path);
    }
    suites += fmt::format("  <testsuite name=\"{}\" {} skipped=\"0\">\n{}  </testsuite>\n",
                          escaped(file.path), own.attributes(), cases);
  }
  return fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n{}</testsuites>\n",
                     all.attributes(), suites);
}

} // namespace collet::driver
