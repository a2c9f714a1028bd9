#pragma once

#include <cstddef>
#include <memory>
#include <set>
#include <string>
#include <vector>

namespace clang {
class ASTUnit;
class Sema;
} // namespace clang

namespace collet::foreign {

struct ClangError {
  std::string message;
  std::string place;       ///< `file:line:column`, unless it is in the main file
  std::string source_line; ///< at that place
  /// The lines of the main file that led to it: through an `#include`, a macro or an instantiation.
  std::vector<std::size_t> lines;
};

struct FileLog {
  std::set<std::string> read;
  std::set<std::string> absent;
};

/// A main file that exists only as `text`, parsed as C++20.
class Parse {
public:
  Parse(const std::string& text, const std::vector<std::string>& flags, FileLog& files);
  ~Parse();
  Parse(const Parse&) = delete;
  Parse& operator=(const Parse&) = delete;

  [[nodiscard]] const std::vector<ClangError>& errors() const { return errors_; }
  /// Null if Clang rejected the flags.
  [[nodiscard]] clang::Sema* sema() const;

private:
  class Collector;
  std::vector<ClangError> errors_;
  std::unique_ptr<Collector> collector_;
  std::unique_ptr<clang::ASTUnit> unit_;
};

} // namespace collet::foreign
