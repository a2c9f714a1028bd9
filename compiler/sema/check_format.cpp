// Format strings. fmt itself is the judge: it formats stand-ins of the arguments' types.

#include "sema/checker.hpp"

#include <algorithm>
#include <cctype>
#include <fmt/args.h>

namespace collet::sema {
namespace {

using Store = fmt::dynamic_format_arg_store<fmt::format_context>;

/// Widths and precisions from here on would have fmt build huge texts.
constexpr std::size_t most_digits = 6;

void add_stand_in(Store& store, Type type) {
  const unsigned bounds = type->is(TypeKind::parameter) ? type->generic->bounds : 0;
  if (type->is(TypeKind::integer) || (bounds & bound::integer) != 0)
    store.push_back(1);
  else if (type->is(TypeKind::floating) || (bounds & bound::floating) != 0)
    store.push_back(1.0);
  else if (type->is(TypeKind::boolean))
    store.push_back(true);
  else
    store.push_back(std::string_view("text"));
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

Expression* Checker::formatted(std::span<syntax::Expression* const> arguments, Span span) {
  Type text = analysis_.string_type();
  if (arguments.empty()) return make<Literal>(span, text);
  if (arguments.size() == 1) {
    Expression* value = infer(*arguments[0]);
    return type_of(value) == text || type_of(value) == types_.never
               ? coerce(value, text)
               : operation(Operator::show, value->span, text, {value});
  }
  Operation* result = operation(Operator::format, span, text, {});
  for (const syntax::Expression* each : arguments.subspan(1)) result->operands.push_back(infer(*each));
  const auto* literal = arguments[0]->get<syntax::Literal>();
  if (!literal || literal->literal != syntax::LiteralKind::string) {
    if (infer(*arguments[0])->kind != Kind::invalid)
      error("format-string", arguments[0]->span, "with several arguments, the first must be a string literal")
          .help("write `\"{} {}\"` in front, with one `{}` for each value");
    return invalid(span);
  }
  result->text = literal->text;
  postponed_.emplace_back([this, result, literal] { check_format(*result, literal->span); });
  return result;
}

void Checker::check_format(const Operation& format, Span text_span) {
  const Fields fields = scan(format.text);
  const std::size_t given = format.operands.size();
  if (fields.has_name) {
    error("format-string", text_span, "a `{{…}}` in a format string cannot hold a name")
        .help("write `{}`, and pass the value after the string; `{{` is a plain brace");
    return;
  }
  if (fields.has_long_number) {
    error("format-string", text_span, "a width or a precision has at most {} digits", most_digits);
    return;
  }
  if (fields.arguments != given) {
    Diagnostic& diagnostic =
        error("format-string", text_span, "this format string takes {} value{}, but {} {} given",
              fields.arguments, fields.arguments == 1 ? "" : "s", given, given == 1 ? "is" : "are");
    if (fields.arguments < given) diagnostic.label(format.operands[fields.arguments]->span, "never used");
    diagnostic.help("write one `{}` for each value; `{{` and `}}` are plain braces");
    return;
  }
  Store store;
  std::vector<std::string> listed;
  for (const Expression* operand : format.operands) {
    Type type = type_of(operand);
    if (type->has_invalid) return;
    add_stand_in(store, type);
    if (fields.has_specification) listed.push_back(to_string(type));
  }
  try {
    (void)fmt::vformat(format.text, store);
  } catch (const fmt::format_error& failure) {
    Diagnostic& diagnostic =
        error("format-string", text_span, "this format string is not valid: {}", failure.what());
    if (!listed.empty()) diagnostic.note(fmt::format("the values are `{}`", fmt::join(listed, "`, `")));
    diagnostic.help("a field is `{}` or, with fill, alignment, width, precision and kind, `{:*>8.2f}`");
  }
}

} // namespace collet::sema
