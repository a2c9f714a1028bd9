#include "sema/rules/formats.hpp"
#include <algorithm>
#include <cctype>
#include <fmt/args.h>

namespace collet::sema {
namespace {

using Store = fmt::dynamic_format_arg_store<fmt::format_context>;

/// Widths and precisions from here on would have fmt build huge texts.
constexpr std::size_t most_digits = 6;

/// In the order of `FormatDemands::refusals`.
enum class Shown : std::uint8_t { integer, floating, boolean, text };

Shown shown_as(Type type) {
  const unsigned bounds = type->is(TypeKind::parameter) ? type->generic->bounds : 0;
  if (type->is(TypeKind::integer) || (bounds & bound::integer) != 0) return Shown::integer;
  if (type->is(TypeKind::floating) || (bounds & bound::floating) != 0) return Shown::floating;
  return type->is(TypeKind::boolean) ? Shown::boolean : Shown::text;
}

/// What fmt says against the format, if anything, where the type `parameter` is shown as `kind`.
std::optional<std::string> objection(const Operation& format, Type parameter = nullptr,
                                     Shown kind = Shown::text) {
  Store store;
  for (const Expression* operand : format.operands) {
    switch (operand->type == parameter ? kind : shown_as(operand->type)) {
    case Shown::integer: store.push_back(1); break;
    case Shown::floating: store.push_back(1.0); break;
    case Shown::boolean: store.push_back(true); break;
    case Shown::text: store.push_back(std::string_view("text")); break;
    }
  }
  try {
    (void)fmt::vformat(format.text, store);
  } catch (const fmt::format_error& failure) {
    return failure.what();
  }
  return std::nullopt;
}

void add_refusals(const Operation& format, FormatDemands& demands) {
  llvm::SmallDenseSet<Type> seen;
  for (const Expression* operand : format.operands) {
    if (!operand->type->is(TypeKind::parameter) || !seen.insert(operand->type).second) continue;
    for (std::size_t kind = 0; kind < FormatDemands::kinds; ++kind)
      if (objection(format, operand->type, static_cast<Shown>(kind)))
        demands.refusals[operand->type->generic][kind] = format.operator_span;
  }
}

/// A parameter that is given for another refuses what that one does.
void pass_refusals_on(FormatDemands& demands) {
  llvm::DenseMap<const Generic*, std::vector<const Generic*>> given;
  for (const FormatDemands::Argument& each : demands.arguments)
    if (each.type->is(TypeKind::parameter)) given[each.generic].push_back(each.type->generic);
  std::vector<const Generic*> pending;
  for (const FormatDemands::Argument& each : demands.arguments)
    if (demands.refusals.contains(each.generic)) pending.push_back(each.generic);
  llvm::DenseSet<const Generic*> changed(pending.begin(), pending.end());
  while (!pending.empty()) {
    const Generic* generic = pending.back();
    pending.pop_back();
    if (!changed.erase(generic)) continue;
    const auto refused = demands.refusals.lookup(generic);
    for (const Generic* outer : given[generic]) {
      for (std::size_t kind = 0; kind < refused.size(); ++kind) {
        if (!refused[kind].known() || demands.refusals[outer][kind].known()) continue;
        demands.refusals[outer][kind] = refused[kind];
        if (changed.insert(outer).second) pending.push_back(outer);
      }
    }
  }
}

/// What the replacement fields of a format string ask for.
struct Fields {
  std::size_t arguments = 0;
  bool has_name = false;
  bool has_long_number = false;
  bool has_specification = false;
};

Fields scan(std::string_view text) {
  Fields fields;
  std::size_t automatic = 0;
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto digits_at = [&](std::size_t start) {
      return std::min(text.find_first_not_of("0123456789", start), text.size()) - start;
    };
    if (depth == 0 && (text.substr(i, 2) == "{{" || text.substr(i, 2) == "}}")) {
      ++i;
    } else if (text[i] == '{') {
      ++depth;
      const std::size_t digits = digits_at(i + 1);
      const auto next = static_cast<unsigned char>(i + 1 < text.size() ? text[i + 1] : '}');
      fields.has_name |= std::isalpha(next) != 0 || next == '_';
      const std::size_t count =
          digits == 0 ? ++automatic
                      : std::stoul(std::string(text.substr(i + 1, std::min(digits, most_digits)))) + 1;
      fields.arguments = std::max(fields.arguments, count);
    } else if (text[i] == '}') {
      depth = std::max(depth - 1, 0);
    } else if (depth > 0) {
      fields.has_specification |= text[i] == ':';
      fields.has_long_number |= digits_at(i) > most_digits;
    }
  }
  return fields;
}
} // namespace

void check_format(Review& review, const Operation& format, FormatDemands& demands) {
  const Span text_span = format.operator_span;
  const Fields fields = scan(format.text);
  const std::size_t given = format.operands.size();
  if (fields.has_name) {
    review.error("format-string", text_span, "a `{{…}}` in a format string cannot hold a name")
        .help("write `{}`, and pass the value after the string; `{{` is a plain brace");
    return;
  }
  if (fields.has_long_number) {
    review.error("format-string", text_span, "a width or a precision has at most {} digits", most_digits);
    return;
  }
  if (fields.arguments != given) {
    Diagnostic& diagnostic =
        review.error("format-string", text_span, "this format string takes {} value{}, but {} {} given",
                     fields.arguments, fields.arguments == 1 ? "" : "s", given, given == 1 ? "is" : "are");
    if (fields.arguments < given) diagnostic.label(format.operands[fields.arguments]->span, "never used");
    diagnostic.help("write one `{}` for each value; `{{` and `}}` are plain braces");
    return;
  }
  if (std::ranges::any_of(format.operands, [](const Expression* each) { return each->type->has_invalid; }))
    return;
  const std::optional<std::string> failure = objection(format);
  if (!failure && fields.has_specification) add_refusals(format, demands);
  if (!failure) return;
  Diagnostic& diagnostic =
      review.error("format-string", text_span, "this format string is not valid: {}", *failure);
  std::vector<std::string> listed;
  for (const Expression* operand : format.operands) listed.push_back(to_string(operand->type));
  if (fields.has_specification)
    diagnostic.note(fmt::format("the values are `{}`", fmt::join(listed, "`, `")));
  diagnostic.help("a field is `{}` or, with fill, alignment, width, precision and kind, `{:*>8.2f}`");
}

void note_type_arguments(Review& review, const Function& function, std::span<const Type> arguments, Span span,
                         FormatDemands& demands) {
  if (function.is_intrinsic()) return;
  for (const Generic& generic : function.generics)
    if (Type type = arguments[generic.position]; !generic.is_effect && !type->has_invalid)
      demands.arguments.push_back({&generic, type, span, &review.function});
}

void check_format_demands(const Reporter& reporter, FormatDemands& demands) {
  if (demands.refusals.empty()) return;
  pass_refusals_on(demands);
  for (const FormatDemands::Argument& each : demands.arguments) {
    const Span refusal = demands.refusals.lookup(each.generic)[static_cast<std::size_t>(shown_as(each.type))];
    if (!refusal.known() || each.type->is(TypeKind::parameter)) continue;
    reporter
        .error("format-string", each.span, "`{}` is `{}` here, which a format string cannot show",
               each.generic->name, *each.type)
        .label(refusal, fmt::format("this does not suit `{}`", *each.type))
        .help("a precision is for floats and text; convert the value, or use a field that suits every type");
    each.user->has_errors = true;
  }
}

} // namespace collet::sema
