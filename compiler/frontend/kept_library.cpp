#include "frontend/kept_library.hpp"

#include "base/decode.hpp"
#include "syntax/parse.hpp"

#include <fmt/format.h>

namespace collet::frontend {

KeptLibrary::KeptLibrary(const std::string& standard_folder, SourceReader& reader) {
  for (const char* folder : {"prelude/", ""}) {
    for (const std::string& file : reader.list(fmt::format("{}/{}", standard_folder, folder))) {
      if (!file.ends_with(".fe")) continue;
      const std::string path = fmt::format("{}/{}{}", standard_folder, folder, file);
      const std::string name = fmt::format("std/{}{}", folder, file);
      const FileContents contents = reader.read(path);
      Diagnostics diagnostics;
      const SourceFile* source =
          contents.error ? nullptr : decode(name, name, contents.bytes, sources_, diagnostics);
      const syntax::File* tree = source == nullptr ? nullptr : &syntax::parse(*source, arena_, diagnostics);
      if (tree != nullptr && diagnostics.error_count() == 0)
        trees_.emplace(path, tree);
      else
        is_whole_ = false;
    }
  }
}

const syntax::File* KeptLibrary::find(const std::string& path) const {
  const auto found = trees_.find(path);
  return found == trees_.end() ? nullptr : found->second;
}

} // namespace collet::frontend
