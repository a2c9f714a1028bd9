// Any bytes are decoded, parsed and diagnosed without a crash or a hang, and the tree gives back the text.

#include "syntax/parse.hpp"
#include "base/decode.hpp"
#include "fuzz/fuzzing.hpp"

#include <algorithm>
#include <cstdlib>

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace collet;
  Sources sources;
  Diagnostics diagnostics;
  Arena arena;
  if (const SourceFile* source =
          decode("main.fe", "main.fe", fuzz::as_bytes(data, size), sources, diagnostics)) {
    const auto [file, root] = syntax::parse_concrete(*source, arena, diagnostics);
    if (syntax::text_of(root, sources) != source->text) std::abort();
    // Later stages pass over damage in silence, so damage without an error would be accepted.
    const auto has_damage = [](const auto& items) {
      return std::ranges::any_of(items, &syntax::Item::damaged);
    };
    const bool is_damaged =
        file.damaged || has_damage(file.functions) || has_damage(file.types) || has_damage(file.constants);
    if (is_damaged && diagnostics.error_count() == 0) std::abort();
  }
  fuzz::render_in_every_form(diagnostics, sources);
  return 0;
}
