#pragma once

#include "base/arena.hpp"
#include "base/diagnostic.hpp"
#include "base/sources.hpp"
#include "emit/foreign_code.hpp"
#include "frontend/header_messages.hpp"
#include "frontend/kept_library.hpp"
#include "frontend/source_reader.hpp"
#include "sema/analyse.hpp"

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace collet::frontend {

struct ModuleRequest {
  std::string entry_path;
  std::string entry_bytes;
  std::string standard_folder;
  bool whole_standard_library = false; ///< load its modules even if nothing imports them
  /// Optional: without it, a foreign import is an error.
  std::function<foreign::Reply(std::vector<foreign::WantedHeader>)> read_headers;
  /// Where modules are, if not beside the entry file: a start of `entry_path`, empty or ending in a slash.
  std::optional<std::string> root_folder;
  /// Optional: of the same `standard_folder`. Its sources must be the base of the program's.
  KeptLibrary* kept_library = nullptr;
};

struct Modules {
  std::vector<sema::ModuleSource> all;
  std::size_t prelude = 0;
  std::size_t entry = 0;
  /// Every file that was read, for a dependency file.
  std::vector<std::string> paths;
  /// Every C or C++ header that the imports read, directly or not. Their contents are part of a build's key.
  std::vector<std::string> foreign_headers;
  emit::ForeignCode foreign_code;
  sema::Analyser* analyser = nullptr;  ///< optional: one that may have declared this prelude before
  bool has_entry = false;              ///< false if the entry file is not text
  bool whole_standard_library = false; ///< as in the request
};

/// Parses the prelude, the entry file and all that they import.
Modules load_modules(const ModuleRequest& request, SourceReader& reader, Sources& sources, Arena& arena,
                     Diagnostics& diagnostics);

} // namespace collet::frontend
