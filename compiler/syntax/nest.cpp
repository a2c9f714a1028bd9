#include "syntax/nest.hpp"

#include <algorithm>
#include <set>
#include <span>
#include <tuple>

namespace collet::syntax {
namespace {

struct PlacedMark {
  Meaning meaning;
  Span span;
  std::size_t number = 0;
};

/// Outer marks come before those inside them. Of two with one span, the later is the outer.
std::vector<PlacedMark> in_preorder(const std::vector<Mark>& marks) {
  std::vector<PlacedMark> placed;
  std::set<const void*> seen;
  for (const Mark& mark : marks)
    std::visit(
        [&]<class T>(T meaning) {
          if constexpr (std::is_same_v<T, Part>)
            placed.push_back({meaning, mark.span, placed.size()});
          else if (seen.insert(meaning).second)
            placed.push_back({meaning, meaning->span, placed.size()});
        },
        mark.meaning);
  std::ranges::sort(placed, [](const PlacedMark& left, const PlacedMark& right) {
    return std::tie(left.span.begin, right.span.end, right.number) <
           std::tie(right.span.begin, left.span.end, left.number);
  });
  return placed;
}

/// Cuts the text between tokens into trivia.
class TriviaReader {
public:
  TriviaReader(const SourceFile& source, std::span<const Span> comments)
      : source_(source), comments_(comments), offset_(source.begin) {}

  std::vector<Trivia> before(Span token) {
    std::vector<Trivia> pieces;
    while (offset_ < token.begin) {
      const Trivia piece = next();
      const bool extends = piece.kind == TriviaKind::space || piece.kind == TriviaKind::skipped;
      if (extends && !pieces.empty() && pieces.back().kind == piece.kind)
        pieces.back().span.end = piece.span.end;
      else
        pieces.push_back(piece);
      offset_ = piece.span.end;
    }
    offset_ = token.end;
    return pieces;
  }

private:
  Trivia next() {
    const std::string_view rest = std::string_view(source_.text).substr(offset_ - source_.begin);
    if (!comments_.empty() && comments_.front().begin == offset_) {
      const Span comment = comments_.front();
      comments_ = comments_.subspan(1);
      return {rest.starts_with("/*") ? TriviaKind::block_comment : TriviaKind::line_comment, comment};
    }
    const Span byte{offset_, offset_ + 1};
    if (rest.front() == '\n') return {TriviaKind::line_end, byte};
    return {is_space(rest.front()) ? TriviaKind::space : TriviaKind::skipped, byte};
  }

  const SourceFile& source_;
  std::span<const Span> comments_;
  std::uint32_t offset_;
};

} // namespace

const ConcreteNode& nest_marks(const SourceFile& source, const Tokens& tokens, const std::vector<Mark>& marks,
                               [[maybe_unused]] bool has_errors, Arena& arena) {
  const std::vector<PlacedMark> placed = in_preorder(marks);
  auto mark = placed.begin();
  TriviaReader trivia(source, tokens.comments);
  const Span whole = tokens.list.front().span.to(tokens.list.back().span);
  std::vector<ConcreteNode*> open{arena.make<ConcreteNode>(ConcreteNode{Part::file, whole, {}})};
  for (const Token& token : tokens.list) {
    while (open.size() > 1 && open.back()->span.end <= token.span.begin) open.pop_back();
    for (; mark != placed.end() && mark->span.begin <= token.span.begin; ++mark) {
      const bool fits = mark->span.begin == token.span.begin && mark->span.begin < mark->span.end &&
                        mark->span.end <= open.back()->span.end;
      assert(fits || has_errors);
      if (!fits) continue;
      auto* node = arena.make<ConcreteNode>(ConcreteNode{mark->meaning, mark->span, {}});
      open.back()->children.emplace_back(node);
      open.push_back(node);
    }
    open.back()->children.emplace_back(
        arena.make<ConcreteToken>(ConcreteToken{token.kind, token.span, trivia.before(token.span)}));
  }
  return *open.front();
}

} // namespace collet::syntax
