#include "mono/print.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace collet::mono {
namespace {

std::string heading(std::string_view kind, const Entity& entity) {
  return fmt::format("{} {} in {}", kind, entity.name, entity.owner->name);
}

std::string bracketed(const std::vector<std::string_view>& words) {
  return words.empty() ? "" : fmt::format(" [{}]", fmt::join(words, ", "));
}

std::string line_for(const Instance& instance) {
  constexpr std::array<std::string_view, 3> conventions = {"plain", "result", "async"};
  std::vector<std::string> arguments;
  for (const Type argument : instance.arguments) {
    const std::string text = sema::to_string(argument);
    arguments.push_back(!argument->is(sema::TypeKind::effects) ? text
                        : text.empty()                         ? "effects []"
                                                               : text.substr(1));
  }
  return fmt::format("{} = {}{} [{}]\n", heading("function", instance),
                     instance.function->source->full_name(),
                     arguments.empty() ? "" : fmt::format("<{}>", fmt::join(arguments, ", ")),
                     conventions[static_cast<std::size_t>(instance.convention)]);
}

std::string line_for(const Converter& converter) {
  constexpr std::array<std::string_view, 4> outcomes = {"its plain form", "cancellation", "its panic",
                                                        "a panic"};
  std::vector<std::string> parts;
  for (const ir::Conversion& each : converter.conversions)
    parts.push_back(fmt::format("{} -> {}", sema::to_string(each.source),
                                outcomes[static_cast<std::size_t>(each.outcome)]));
  return fmt::format("{} = {}\n", heading("converter", converter), fmt::join(parts, ", "));
}

} // namespace

std::string print(const Program& program) {
  std::string text;
  for (const Struct* each : program.structs.all) {
    std::vector<std::string_view> operations = names_of(each->operations);
    if (each->has_drop) operations.emplace_back("drop");
    text += fmt::format("{} = {}{}\n", heading("struct", *each), sema::to_string(each->type),
                        bracketed(operations));
  }
  for (const ErrorType* each : program.errors.all)
    text += fmt::format("{} = {}{}{}\n", heading("error", *each), each->is_for_sends ? "sends of " : "",
                        sema::to_string(each->type), bracketed(names_of(each->operations)));
  for (const Converter* each : program.converters.all) text += line_for(*each);
  for (const ContextKey* each : program.context_keys.all) text += heading("context", *each) + "\n";
  for (const Instance* each : program.instances.all) text += line_for(*each);
  return text;
}

} // namespace collet::mono
