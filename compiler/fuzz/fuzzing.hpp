#pragma once

#include "base/render.hpp"

#include <cstddef>
#include <cstdint>
#include <string_view>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace collet::fuzz {

inline std::string_view as_bytes(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

inline void render_in_every_form(const Diagnostics& diagnostics, const Sources& sources) {
  for (const auto format : {DiagnosticFormat::human, DiagnosticFormat::json, DiagnosticFormat::short_form})
    render(diagnostics.sorted(), sources, {format, true});
}

} // namespace collet::fuzz
