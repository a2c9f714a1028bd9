#pragma once

#include "base/arena.hpp"
#include "base/sources.hpp"
#include "frontend/source_reader.hpp"
#include "sema/analyse.hpp"

#include <unordered_map>

namespace collet::frontend {

/// The standard library's trees and the prelude's declarations, for a host that checks many programs. They
/// are most of the work of checking a small one. It serves one compilation at a time, and outlives it.
class KeptLibrary {
public:
  /// A file with errors is left out, so that each compilation reads it and reports them.
  KeptLibrary(const std::string& standard_folder, SourceReader& reader);

  /// Null if it does not hold that file.
  [[nodiscard]] const syntax::File* find(const std::string& path) const;
  [[nodiscard]] const Sources& sources() const { return sources_; }
  /// Null if a file was left out, since an analyser needs the same trees each time.
  [[nodiscard]] sema::Analyser* analyser() { return is_whole_ ? &analyser_ : nullptr; }

private:
  Sources sources_;
  Arena arena_;
  std::unordered_map<std::string, const syntax::File*> trees_;
  bool is_whole_ = true;
  sema::Analyser analyser_;
};

} // namespace collet::frontend
