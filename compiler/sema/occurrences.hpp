#pragma once

// Which declaration each name in the source stands for.

#include "base/span.hpp"
#include <span>
#include <vector>

namespace collet::sema {

enum class SymbolKind : std::uint8_t { variable, function, constant, type, type_parameter, variant, field };

/// A symbol is identified by the place of the name in its declaration, which is an occurrence too.
struct Occurrence {
  Span span;
  SymbolKind kind = SymbolKind::variable;
  Span declaration;

  friend bool operator==(const Occurrence&, const Occurrence&) = default;
};

class Occurrences {
public:
  /// Until then `add` does nothing, so that only those who want the index pay for it.
  void enable() { is_enabled_ = true; }
  void add(Span span, SymbolKind kind, Span declaration) {
    if (is_enabled_ && span.known() && declaration.known()) all_.push_back({span, kind, declaration});
  }
  /// Puts them in source order, once each. The queries need that.
  void finish();

  [[nodiscard]] const std::vector<Occurrence>& all() const { return all_; }
  /// Those whose name covers the position. There are two where `{ x }` names a field and a variable.
  [[nodiscard]] std::span<const Occurrence> at(std::uint32_t position) const;

private:
  std::vector<Occurrence> all_;
  bool is_enabled_ = false;
};

} // namespace collet::sema
