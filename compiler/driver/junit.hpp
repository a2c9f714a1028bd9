#pragma once

#include <string>
#include <vector>

namespace collet::driver {

struct TestResult {
  std::string name;
  std::string site; ///< `file.fe:LINE:COLUMN`, or empty
  std::string seconds = "0";
  std::string failure; ///< empty if it passed; its first line is the gist
  std::string output;
  bool is_error = false; ///< the failure is that tests could not be built or run
};

struct FileResults {
  std::string path;
  std::vector<TestResult> tests;

  /// With the errors.
  [[nodiscard]] std::size_t failures() const;
};

/// A well-formed document, whatever bytes the names and outputs hold. No two of its tests have the same
/// class and name.
std::string junit_xml(const std::vector<FileResults>& files);

} // namespace collet::driver
