// Pairs brackets before parsing, so that the parser can step over any group and never loses its place.

#include "syntax/lex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

namespace collet::syntax {
namespace {

bool may_be_in_type(TokenKind kind) {
  using enum TokenKind;
  switch (kind) {
  case identifier:
  case literal:
  case dot:
  case comma:
  case colon:
  case question:
  case bar:
  case star:
  case arrow:
  case ellipsis:
  case word_inout:
  case word_move: return true;
  default: return false;
  }
}

/// Fills in the payloads and `after_break`. Returns false, part way, if the brackets do not balance.
bool link_partners(std::vector<Token>& tokens) {
  using enum TokenKind;
  std::vector<std::uint32_t> open; // brackets, and above each the `<`s that may still be closed inside it
  const auto forget_angles = [&] {
    while (!open.empty() && tokens[open.back()].kind == less) open.pop_back();
  };
  std::vector<std::uint8_t> breaks_count{1};
  for (std::uint32_t index = 0; index < tokens.size(); ++index) {
    Token& token = tokens[index];
    token.after_break = token.starts_line && breaks_count.back() != 0;
    if (is_opener(token.kind)) {
      open.push_back(index);
      breaks_count.push_back(token.kind == open_brace ? 1 : 0);
    } else if (is_closer(token.kind)) {
      forget_angles();
      if (open.empty() || closer_of(tokens[open.back()].kind) != token.kind) return false;
      tokens[open.back()].payload = index;
      open.pop_back();
      breaks_count.pop_back();
    } else if (token.kind == less) {
      token.payload = 0;
      open.push_back(index);
    } else if (token.kind == greater && !open.empty() && tokens[open.back()].kind == less) {
      tokens[open.back()].payload = index;
      open.pop_back();
    } else if (!may_be_in_type(token.kind)) {
      forget_angles();
    }
  }
  return open.empty();
}

/// Finds and reports what is wrong with the brackets of each declaration.
class Repair {
public:
  Repair(const SourceFile& source, Reporter& reporter) : source_(source), reporter_(reporter) {}

  void run(Tokens& tokens) {
    const std::span<const Token> all(tokens.list);
    std::vector<Token> kept;
    for (std::size_t begin = 0, end = 1; end < all.size(); ++end) {
      const bool is_boundary = all[end].kind == end_of_file || (starts_declaration(all[end], all[end + 1]) &&
                                                                indent_of(all[end]) <= indent_of(all[begin]));
      if (!is_boundary) continue;
      const std::span<const Token> part = all.subspan(begin, end - begin);
      const std::size_t sound = sound_prefix(part);
      kept.insert(kept.end(), part.begin(), part.begin() + static_cast<std::ptrdiff_t>(sound));
      if (sound < part.size()) {
        // A bad literal may have swallowed the bracket, and was reported already.
        if (std::none_of(part.begin(), part.end(), [](const Token& token) { return token.kind == invalid; }))
          explain(part);
        kept.push_back({invalid, false, false, 0, part[sound].span.to(part.back().span)});
      }
      begin = end;
    }
    kept.push_back(all.back());
    tokens.list = std::move(kept);
    tokens.lost = true;
  }

private:
  using enum TokenKind;

  struct Open {
    const Token* token;
    std::size_t indent;
  };

  [[nodiscard]] std::string_view text(const Token& token) const {
    return std::string_view(source_.text)
        .substr(token.span.begin - source_.begin, token.span.end - token.span.begin);
  }

  /// Only what cannot start a statement counts.
  [[nodiscard]] bool starts_declaration(const Token& token, const Token& next) const {
    if (!token.starts_line) return false;
    if (token.kind == word_pub || token.kind == word_import || token.kind == at_sign) return true;
    if (next.starts_line || !is_word(token.kind)) return false;
    const std::string_view word = text(token);
    if (word == "test") return next.kind == literal;
    if (word == "export") return next.kind == word_function;
    return next.kind == identifier &&
           (word == "function" || word == "type" || word == "error" || word == "event" || word == "domain");
  }

  /// How many tokens come before the first group that may be faulty.
  static std::size_t sound_prefix(std::span<const Token> part) {
    std::vector<std::size_t> open;
    std::size_t first_brace = part.size();
    for (std::size_t index = 0; index < part.size(); ++index) {
      const TokenKind kind = part[index].kind;
      if (kind == open_brace && open.empty()) first_brace = std::min(first_brace, index);
      if (is_opener(kind)) open.push_back(index);
      if (!is_closer(kind)) continue;
      if (open.empty()) return std::min(first_brace, index);
      if (closer_of(part[open.back()].kind) != kind) return std::min(first_brace, open.front());
      open.pop_back();
    }
    return open.empty() ? part.size() : std::min(first_brace, open.front());
  }

  [[nodiscard]] std::size_t indent_of(const Token& token) const {
    const std::uint32_t offset = token.span.begin - source_.begin;
    return offset -
           *std::prev(std::upper_bound(source_.line_starts.begin(), source_.line_starts.end(), offset));
  }

  /// Counting shows a brace to be missing only at the end, so indentation says where.
  void explain(std::span<const Token> part) {
    std::vector<Open> open;
    const Token* outdented_opener = nullptr;
    const Token* indented_closer = nullptr;
    std::size_t indent = 0;
    for (const Token& token : part) {
      if (token.starts_line) indent = indent_of(token);
      if (is_opener(token.kind)) open.push_back({&token, indent});
      if (!is_closer(token.kind)) continue;
      if (open.empty()) {
        report_stray(indented_closer != nullptr && indented_closer->kind == token.kind ? *indented_closer
                                                                                       : token);
        return;
      }
      const Open top = open.back();
      open.pop_back();
      if (closer_of(top.token->kind) != token.kind)
        return report_mismatch(*top.token, token,
                               !open.empty() && closer_of(open.back().token->kind) == token.kind);
      if (!token.starts_line) continue;
      if (indent < top.indent && outdented_opener == nullptr) outdented_opener = top.token;
      if (indent > top.indent && indented_closer == nullptr) indented_closer = &token;
    }
    report_unclosed(outdented_opener != nullptr ? *outdented_opener : *open.back().token);
  }

  void report_mismatch(const Token& opener, const Token& closer, bool closes_outer) {
    if (opener.kind == open_brace && !closes_outer)
      report_stray(closer).label(opener.span, "the innermost open bracket is this one");
    else
      report_unclosed(opener).label(closer.span, fmt::format("this `{}` comes first", text(closer)));
  }

  Diagnostic& report_unclosed(const Token& opener) {
    return reporter_.syntax_error(opener.span, fmt::format("this `{}` is never closed", text(opener)))
        .help(fmt::format("add the missing `{}`", closer_spelling(opener.kind)));
  }

  Diagnostic& report_stray(const Token& closer) {
    return reporter_.syntax_error(closer.span, fmt::format("this `{}` has nothing to close", text(closer)))
        .help("remove it, or add the bracket that opens it");
  }

  const SourceFile& source_;
  Reporter& reporter_;
};

} // namespace

void pair_brackets(Tokens& tokens, const SourceFile& source, Reporter& reporter) {
  if (link_partners(tokens.list)) return;
  Repair(source, reporter).run(tokens);
  link_partners(tokens.list);
}

} // namespace collet::syntax
