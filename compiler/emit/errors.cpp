#include "emit/errors.hpp"

#include "emit/expression.hpp"

#include <cctype>

namespace collet::emit {
namespace {

/// `out_of_memory` for `OutOfMemory`.
std::string snake_case(std::string_view name) {
  std::string text;
  for (const char letter : name) {
    const char lower = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    if (lower != letter && !text.empty()) text += '_';
    text += lower;
  }
  return text;
}

std::string conversion_statement(const ir::Conversion& conversion, bool declares_cancelled) {
  switch (conversion.outcome) {
  case ir::Conversion::Outcome::plain_error: return "return error.plain();";
  case ir::Conversion::Outcome::panic_again: return "rt::panic_again(error, site);";
  case ir::Conversion::Outcome::out_of_memory: return "rt::panic_for_full_memory(site);";
  case ir::Conversion::Outcome::cancellation: break;
  }
  return fmt::format("return rt::checked_cancellation({}, {}, site);",
                     ir::is_send_error(conversion.source) ? "error.plain()" : "error", declares_cancelled);
}

} // namespace

std::string error_test(Unit& unit, const std::string& error, Type member) {
  const bool is_send_error = ir::is_send_error(member);
  if (!is_send_error && !mono::is_generated(member))
    return fmt::format("{}.is<{}>()", error, unit.table.spell(member));
  const mono::ErrorType* type = unit.mono.error_type(member);
  if (type == nullptr) return "";
  return fmt::format("{}.is({}{})", error, unit.name_of(*type),
                     is_send_error ? "." + snake_case(member->declaration->spelling()) : "");
}

std::string new_error(Unit& unit, Type member, const std::string& fields) {
  if (!mono::is_generated(member))
    return fmt::format("rt::Error::make({}{})", unit.table.spell(member), fields);
  return fmt::format("{}.make({})", unit.name_of(*unit.mono.error_type(member)), fields);
}

const std::string& send_errors(Unit& unit, Type payload) {
  return unit.name_of(*unit.mono.errors.find({unit.mono.shapes.essence(payload), true}));
}

void write_descriptors(Unit& unit, Code& code) {
  code.blank();
  for (const mono::ErrorType* error : unit.mono.errors.all) {
    std::string arguments = unit.table.spell(error->type);
    if (error->operations != 0 && (error->is_for_sends || sema::Types::field_count(error->type, 0) != 0))
      arguments +=
          fmt::format(", rt::needs::{}", fmt::join(mono::names_of(error->operations), " | rt::needs::"));
    const bool is_qualified = error->has_namesake && (error->operations & mono::operation::compare) != 0;
    const std::string qualifier = is_qualified ? quoted(error->name) : "";
    if (error->is_for_sends)
      code.line("constexpr auto {} = rt::send_errors<{}>({});", unit.name_of(*error), arguments, qualifier);
    else
      code.line("constexpr rt::ErrorType<{}> {}({}{}{});", arguments, unit.name_of(*error),
                quoted(error->type->declaration->spelling()), is_qualified ? ", " : "", qualifier);
  }
}

void write_converters(Unit& unit, Code& code) {
  for (const mono::Converter* converter : unit.mono.converters.all) {
    code.blank();
    code.open(fmt::format("rt::Error {}(const rt::Error& error, rt::Site site)", unit.name_of(*converter)));
    for (const ir::Conversion& conversion : converter->conversions)
      code.line("if ({}) {}", error_test(unit, "error", conversion.source),
                conversion_statement(conversion, converter->declares_cancelled));
    code.write("return error;");
    code.close();
  }
}

} // namespace collet::emit
