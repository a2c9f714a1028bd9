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
  std::size_t entry = 0; ///< the modules before it are the prelude and all that the prelude imports
  bool check_standard_library = false; ///< check its bodies even where the program does not reach them
  bool index_occurrences = false;      ///< fill `Program::occurrences`
};

/// Analyses programs one after another, and declares the prelude only for the first. So each must have the
/// same trees before its entry module, and the same `index_occurrences`.
class Analyser {
public:
  /// Resolves names and checks types, patterns and effects. The result refers to `modules`. It may outlive
  /// the analyser, but must be gone before the next call.
  std::shared_ptr<Program> analyse(const std::vector<ModuleSource>& modules, const Options& options,
                                   Diagnostics& diagnostics);

private:
  struct Workspace;
  std::shared_ptr<Workspace> kept_; ///< holds a prelude that was declared without a complaint, if any
};

} // namespace collet::sema
