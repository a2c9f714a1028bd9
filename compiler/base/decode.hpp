#pragma once

#include "base/diagnostic.hpp"
#include "base/sources.hpp"

#include <string>
#include <string_view>

namespace collet {

/// Decodes the bytes of a file to UTF-8 with LF line ends, and adds the text to `sources`.
/// Reports `[encoding]` or `[limit-exceeded]` and returns null if they are not source text.
/// A reader need not pass more than `limits::source_bytes + 1` bytes.
const SourceFile* decode(std::string path, std::string name, std::string_view bytes, Sources& sources,
                         Diagnostics& diagnostics);

} // namespace collet
