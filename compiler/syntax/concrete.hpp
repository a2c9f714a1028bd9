#pragma once

// The tree that loses nothing: every byte of a file's text, right or wrong, is in exactly one token or piece
// of trivia, in order. It is for tools that rewrite text or ask what stands at a place. The stages need only
// the abstract tree, to which its nodes point, so they never pay for this one.
// The text is what `decode` gives, so the encoding, its mark and the kind of line end are not in the tree.

#include "base/sources.hpp"
#include "syntax/file.hpp"
#include "syntax/token.hpp"

#include <string>
#include <variant>

namespace collet::syntax {

enum class TriviaKind : std::uint8_t {
  space,
  line_end,
  line_comment,
  block_comment,
  skipped, ///< what the lexer reported or gave up on
};

struct Trivia {
  TriviaKind kind = TriviaKind::space;
  Span span;
};

struct ConcreteToken {
  TokenKind kind = TokenKind::end_of_file;
  Span span;
  std::vector<Trivia> leading; ///< all that stands between the token before and this one
};

/// The constructs that have no node of their own in the abstract tree.
enum class Part : std::uint8_t {
  file,
  directive, ///< `import`, `package` or `use error`
  imported_name,
  attribute,
  generics,
  parameters,
  parameter,
  clause, ///< `effects`, `error`, `with cap` or `where`
  variant,
  field, ///< of a declaration, a record, a type or a pattern; also an option of `scope`
  arm,
  handler,
  capture, ///< or an option of `spawn`
  arguments,
  type_arguments,
  parenthesised, ///< around one expression, type or pattern
  damaged,       ///< a declaration that was skipped
};

using Meaning = std::variant<Part, const Expression*, const Type*, const Pattern*, const FunctionItem*,
                             const TypeItem*, const ConstantItem*>;

struct ConcreteNode {
  Meaning meaning;
  Span span; ///< from its first token to its last
  std::vector<std::variant<const ConcreteNode*, const ConcreteToken*>> children;
};

struct ConcreteTree {
  const File& file;
  const ConcreteNode& root; ///< its last child is the `end_of_file` token, which holds the last trivia
};

/// The text that was parsed, put together again from the node's tokens and their trivia.
std::string text_of(const ConcreteNode& node, const Sources& sources);

/// One line for each node, token and piece of trivia.
std::string print(const ConcreteNode& node, const Sources& sources);

} // namespace collet::syntax
