#include "syntax/parse.hpp"

#include "syntax/lex.hpp"
#include "syntax/parser.hpp"

namespace collet::syntax {

const File& parse(const SourceFile& source, Arena& arena, Diagnostics& diagnostics) {
  Reporter reporter(diagnostics);
  Tokens tokens = lex(source, arena, reporter);
  pair_brackets(tokens, source, reporter);
  return Parser(source, std::move(tokens), arena, reporter, nullptr).file();
}

ConcreteTree parse_concrete(const SourceFile& source, Arena& arena, Diagnostics& diagnostics) {
  Reporter reporter(diagnostics);
  const Tokens lexed = lex(source, arena, reporter);
  // Pairing adds and drops tokens where the brackets are wrong.
  Tokens paired = lexed;
  pair_brackets(paired, source, reporter);
  std::vector<Mark> marks;
  const File& file = Parser(source, std::move(paired), arena, reporter, &marks).file();
  return {file, nest_marks(source, lexed, marks, reporter.count() > 0, arena)};
}

} // namespace collet::syntax
