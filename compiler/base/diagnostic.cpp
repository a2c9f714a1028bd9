#include "base/diagnostic.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

namespace collet {

Diagnostic& Diagnostic::here(std::string text) {
  labels.front().text = std::move(text);
  return *this;
}

Diagnostic& Diagnostic::label(Span span, std::string text) {
  labels.push_back({span, std::move(text)});
  return *this;
}

Diagnostic& Diagnostic::note(std::string text) {
  notes.push_back(std::move(text));
  return *this;
}

Diagnostic& Diagnostic::help(std::string text) {
  help_text = std::move(text);
  return *this;
}

Diagnostic& Diagnostic::fix(std::string title, std::vector<Edit> edits) {
  // Insertions at one place keep their order.
  const auto place = [](const Edit& edit) { return std::pair(edit.span.begin, edit.span.end); };
  for (auto next = edits.begin(); next != edits.end(); ++next)
    std::rotate(std::ranges::upper_bound(edits.begin(), next, place(*next), {}, place), next, next + 1);
  if (!edits.empty() && edits.front().span.known()) fixes.push_back({std::move(title), std::move(edits)});
  return *this;
}

Diagnostic& Diagnostic::fix(std::string title, Span span, std::string replacement) {
  return fix(std::move(title), {Edit{span, std::move(replacement)}});
}

Diagnostic& Diagnostics::error(std::string_view code, Span span, std::string message) {
  ++error_count_;
  return all_.emplace_back(Diagnostic{Severity::error, code, std::move(message), {{span, {}}}, {}, {}, {}});
}

Diagnostic& Diagnostics::warning(std::string_view code, Span span, std::string message) {
  return all_.emplace_back(Diagnostic{Severity::warning, code, std::move(message), {{span, {}}}, {}, {}, {}});
}

std::vector<Diagnostic> Diagnostics::sorted() const {
  std::multimap<std::uint32_t, const Diagnostic*> by_place;
  std::set<std::tuple<std::uint32_t, std::uint32_t, std::string_view, std::string_view>> seen;
  for (const Diagnostic& diagnostic : all_) {
    const Span span = diagnostic.labels.front().span;
    // Problems without a place differ only in their messages.
    const std::string_view message = span.known() ? std::string_view() : diagnostic.message;
    if (seen.emplace(span.begin, span.end, diagnostic.code, message).second)
      by_place.emplace(span.begin, &diagnostic);
  }
  std::vector<Diagnostic> result;
  result.reserve(by_place.size());
  for (const auto& [place, diagnostic] : by_place) result.push_back(*diagnostic);
  return result;
}

} // namespace collet
