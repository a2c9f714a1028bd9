#pragma once

#include "base/arena.hpp"
#include "base/diagnostic.hpp"
#include "syntax/file.hpp"

#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

namespace collet::sema {

struct Program;

/// A parsed module, with its imports already found.
struct ModuleSource {
  std::string name; ///< `parser.lexer`, `std.http`; the file's stem for the entry module
  bool is_standard = false;
  std::vector<const syntax::File*> files; ///< several only for the prelude
  /// Each import's module, as a position in the list of modules. An import that is missing here was reported.
  std::unordered_map<const syntax::Import*, std::size_t> imports;
};

struct Options {
  std::size_t prelude = 0;
  std::size_t entry = 0;
  bool check_standard_library = false; ///< check its bodies even where the program does not reach them
  bool index_occurrences = false;      ///< fill `Program::occurrences`
};

/// Resolves names and checks types, patterns and effects. The result refers to `modules`.
std::unique_ptr<Program> analyse(const std::vector<ModuleSource>& modules, const Options& options,
                                 Diagnostics& diagnostics);

} // namespace collet::sema
