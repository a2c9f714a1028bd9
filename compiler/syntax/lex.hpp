#pragma once

#include "base/arena.hpp"
#include "base/sources.hpp"
#include "syntax/reporter.hpp"
#include "syntax/token.hpp"

namespace collet::syntax {

Tokens lex(const SourceFile& source, Arena& arena, Reporter& reporter);

/// Pairs the brackets and marks the line ends that count. Afterwards the brackets are balanced: a block that
/// lacks its closing brace has got one, and any other faulty part has become one invalid token.
void pair_brackets(Tokens& tokens, const SourceFile& source, Reporter& reporter);

} // namespace collet::syntax
