#include "syntax/layout.hpp"

#include <algorithm>

namespace collet::syntax {
namespace {

class Mender {
public:
  Mender(const Token& first, const SourceFile& source) : source_(source), margin_(column_of(first, source)) {}

  /// False if the token contradicts what was guessed.
  bool add(const Token& token) {
    const bool was_inside = !open_.empty();
    if (token.starts_line) start_line(token);
    // A group with something after its opener hangs from that line, however far that is indented.
    if (!token.starts_line && was_inside && open_.back().place + 1 == mended_.tokens.size())
      open_.back().outside = std::max(open_.back().outside, line_indent_);
    if (was_inside && open_.empty() && line_indent_ <= margin_) return false;
    if (is_closer(token.kind)) {
      while (!open_.empty() && closer_of(open_.back().opener->kind) != token.kind) end_group(&token);
      if (open_.empty()) return false;
      open_.pop_back();
    } else if (is_opener(token.kind)) {
      const std::size_t outside =
          open_.empty() ? margin_ : open_.back().inside.value_or(open_.back().outside);
      open_.push_back({&token, mended_.tokens.size(), mended_.faults.size(), outside, std::nullopt});
    }
    if (token.kind == TokenKind::open_brace) last_brace_ = &token;
    if (token.kind == TokenKind::invalid) last_invalid_ = &token;
    mended_.tokens.push_back(token);
    return true;
  }

  Mended finish() && {
    while (!open_.empty()) end_group(nullptr);
    return std::move(mended_);
  }

private:
  struct Group {
    const Token* opener;
    std::size_t place;                 ///< of the opener among the mended tokens
    std::size_t faults_before;         ///< how many were found before it opened
    std::size_t outside;               ///< the indentation of the lines around it
    std::optional<std::size_t> inside; ///< that of the first line that starts in it
  };

  /// A line in a group is indented more than those around it, and its closer as much as they are.
  void start_line(const Token& token) {
    const std::size_t indent = line_indent_ = column_of(token, source_);
    const std::size_t allowance = is_closer(token.kind) ? 1 : 0;
    while (!open_.empty() && indent + allowance <= open_.back().outside) end_group(nullptr);
    if (!open_.empty() && !open_.back().inside && !is_closer(token.kind)) open_.back().inside = indent;
  }

  void end_group(const Token* intruder) {
    const Group group = open_.back();
    open_.pop_back();
    const Span end = mended_.tokens.back().span.after();
    // A bad literal may have swallowed the closer, and was reported already.
    const bool holds_invalid = last_invalid_ != nullptr && last_invalid_ > group.opener;
    // Within a body, braces on one line may be a pattern's, which end well before it does.
    const bool is_plain_line =
        open_.empty() && intruder == nullptr && last_brace_ == group.opener && !holds_invalid;
    if (group.opener->kind == TokenKind::open_brace && (group.inside || is_plain_line)) {
      if (last_invalid_ == nullptr || last_invalid_->span.end != end.end)
        mended_.faults.push_back({group.opener, intruder, end});
      mended_.tokens.push_back({TokenKind::close_brace, true, false, 0, end});
      return;
    }
    if (!holds_invalid && mended_.faults.size() == group.faults_before)
      mended_.faults.push_back({group.opener, intruder, {}});
    mended_.tokens.resize(group.place);
    mended_.tokens.push_back(
        {TokenKind::invalid, group.opener->starts_line, false, 0, group.opener->span.to(end)});
    mended_.has_dropped = true;
  }

  const SourceFile& source_;
  std::size_t margin_;
  std::size_t line_indent_ = 0;
  std::vector<Group> open_;
  const Token* last_invalid_ = nullptr;
  const Token* last_brace_ = nullptr;
  Mended mended_;
};

} // namespace

std::size_t column_of(const Token& token, const SourceFile& source) {
  const std::uint32_t offset = token.span.begin - source.begin;
  return offset - *std::prev(std::ranges::upper_bound(source.line_starts, offset));
}

std::optional<Mended> mend_by_layout(std::span<const Token> declaration, const SourceFile& source) {
  Mender mender(declaration.front(), source);
  for (const Token& token : declaration)
    if (!mender.add(token)) return std::nullopt;
  return std::move(mender).finish();
}

} // namespace collet::syntax
