#pragma once

#include "base/arena.hpp"
#include "syntax/concrete.hpp"

namespace collet::syntax {

/// A construct that the parser has read.
struct Mark {
  Meaning meaning;
  Span span; ///< only for a `Part`: a node's own span may still grow
};

/// Builds the concrete tree from the tokens as they were lexed and the marks in the order that they were
/// made. Marks nest, unless recovery from an error read something twice; then the one that does not fit is
/// left out.
const ConcreteNode& nest_marks(const SourceFile& source, const Tokens& tokens, const std::vector<Mark>& marks,
                               bool has_errors, Arena& arena);

} // namespace collet::syntax
