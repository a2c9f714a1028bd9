// Pairs brackets before parsing, so that the parser can step over any group and never loses its place.

#include "syntax/layout.hpp"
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

/// Finds and reports what is wrong with the brackets of each declaration, and makes them balance.
class Repair {
public:
  Repair(const SourceFile& source, Reporter& reporter) : source_(source), reporter_(reporter) {}

  void run(Tokens& tokens) {
    split(Run(tokens.list).first(tokens.list.size() - 1), &Repair::starts_declaration, [&](Run part) {
      if (sound_prefix(part) == part.size())
        keep(part);
      else
        split(part, &Repair::starts_constant, [&](Run declaration) { repair(declaration); });
    });
    kept_.push_back(tokens.list.back());
    tokens.list = std::move(kept_);
    tokens.lost = tokens.lost || lost_;
  }

private:
  using enum TokenKind;

  using Run = std::span<const Token>;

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

  /// A statement looks the same, unless it is indented. So this counts only where brackets do not balance.
  [[nodiscard]] bool starts_constant(const Token& token, const Token& next) const {
    return token.starts_line && next.kind == identifier &&
           (token.kind == word_const || text(token) == "context");
  }

  /// Cuts `all` before each token that `starts` something, and is not indented within what came before.
  template <class Starts, class Each> void split(Run all, Starts starts, Each each) const {
    for (std::size_t begin = 0, end = 1; end <= all.size(); ++end) {
      if (end < all.size() && (end + 1 == all.size() || !(this->*starts)(all[end], all[end + 1]) ||
                               indent_of(all[end]) > indent_of(all[begin])))
        continue;
      each(all.subspan(begin, end - begin));
      begin = end;
    }
  }

  void keep(Run tokens) { kept_.insert(kept_.end(), tokens.begin(), tokens.end()); }

  void repair(Run part) {
    const std::size_t sound = sound_prefix(part);
    if (sound == part.size()) return keep(part);
    const std::optional<Mended> mended = mend_by_layout(part, source_);
    if (!mended || mended->has_dropped) lost_ = lost_ || may_declare_names(part, sound);
    if (mended) {
      for (const UnclosedBracket& fault : mended->faults) report(fault);
      return keep(mended->tokens);
    }
    // A bad literal may have swallowed the bracket, and was reported already.
    if (std::ranges::find(part, invalid, &Token::kind) == part.end()) explain(part);
    keep(part.first(sound));
    kept_.push_back({invalid, false, false, 0, part[sound].span.to(part.back().span)});
  }

  /// Whether the tokens from `faulty` on may give names to the module: variants, imports or other
  /// declarations.
  [[nodiscard]] bool may_declare_names(Run part, std::size_t faulty) const {
    for (std::size_t index = faulty + 1; index + 1 < part.size(); ++index)
      if (starts_declaration(part[index], part[index + 1]) ||
          (part[index].kind == word_function && part[index + 1].kind == identifier))
        return true;
    const auto word = std::ranges::find_if(
        part, [&](const Token& token) { return token.kind != word_pub && text(token) != "export"; });
    if (text(*word) == "type") return part[faulty].kind != open_brace || part[faulty - 1].kind != equal;
    return word->kind != word_function && word->kind != word_const && text(*word) != "test" &&
           text(*word) != "error" && text(*word) != "event";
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

  [[nodiscard]] std::size_t indent_of(const Token& token) const { return column_of(token, source_); }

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
      report({&opener, &closer, {}});
  }

  void report(const UnclosedBracket& fault) {
    Diagnostic& error = report_unclosed(*fault.opener);
    if (fault.intruder != nullptr)
      error.label(fault.intruder->span, fmt::format("this `{}` comes first", text(*fault.intruder)));
    error.fix("close it where the indentation ends", fault.block_end, " }");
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
  std::vector<Token> kept_;
  bool lost_ = false;
};

} // namespace

void pair_brackets(Tokens& tokens, const SourceFile& source, Reporter& reporter) {
  if (link_partners(tokens.list)) return;
  Repair(source, reporter).run(tokens);
  link_partners(tokens.list);
}

} // namespace collet::syntax
