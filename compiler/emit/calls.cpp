// Calls and closures.

#include "emit/errors.hpp"
#include "emit/values.hpp"

#include <algorithm>
#include <cctype>

namespace collet::emit {
namespace {

using ir::Use;

bool takes_reference(const Instance& callee, std::size_t position, sema::Types& types) {
  const ir::Local& parameter = callee.function->locals[position];
  return is_reference(parameter, types.substitute(parameter.type, callee.arguments));
}

/// The runtime calls such a closure directly, so its switch points must not make it a coroutine.
Expression as_native(const Expression& argument, Type type, TypeTable& table) {
  if (!type->is(sema::TypeKind::function)) return argument;
  const Convention native = native_convention_of(type->effects());
  if (native == table.convention_of(type->effects())) return argument;
  return {fmt::format("rt::in_place<{}>({})", table.spell_outcome(type->result(), native), argument.text)};
}

} // namespace

std::string Values::call_text(const Instance& callee, std::vector<std::string> arguments, Span span) {
  if (callee.takes_site) arguments.push_back(site(span));
  return callee.qualified_name() + "(" + comma_list(arguments) + ")";
}

std::string Values::task_call(const ir::Callee& callee, std::span<const ir::Operand> arguments, Span span) {
  const Instance& instance = subject_.instance_of(callee);
  std::vector<std::string> texts = texts_of(ordered(arguments, Typing::converted));
  for (std::size_t position = 0; position < arguments.size(); ++position) {
    if (arguments[position].use != Use::constant || !takes_reference(instance, position, subject_.unit.types))
      continue;
    const std::string name = locals_.temporary();
    code_.line("static const {} {} = {};", subject_.spell(arguments[position].type), name, texts[position]);
    texts[position] = name;
  }
  return call_text(instance, std::move(texts), span);
}

Expression Values::intrinsic(const ir::Value& call, std::string_view sema::Attributes::* attribute) {
  return expand(call, attribute, false);
}

Expression Values::expand(const ir::Value& call, std::string_view sema::Attributes::* attribute,
                          bool is_awaited) {
  const sema::Function& source = *call.callee.function->source;
  const std::string_view pattern = source.attributes.*attribute;
  subject_.unit.dependencies.add(source);
  // An operand that the template leaves out is not spelled, so that its variable counts as unused.
  std::vector<ir::Operand> operands = call.operands;
  for (std::size_t position = 0; position < operands.size(); ++position)
    if (pattern.find(fmt::format("${}", position)) == std::string::npos &&
        checked_steps(operands[position].place) == 0)
      operands[position] = {Use::constant, subject_.unit.types.unit, {}, {}, {}};
  std::vector<Expression> arguments = ordered(operands, Typing::exact, is_awaited);
  for (std::size_t position = 0; position < operands.size() && source.attributes.no_suspend; ++position)
    arguments[position] =
        as_native(arguments[position], subject_.type(operands[position].type), subject_.unit.table);
  return expand_template(pattern, [&](std::string_view name) -> Expression {
    if (std::isdigit(static_cast<unsigned char>(name[0])) != 0)
      return arguments[std::stoul(std::string(name))];
    if (name == "site") return {site(call.span)};
    if (name == "send_errors") return {send_errors(subject_.unit, subject_.arguments_of(call.callee)[0])};
    if (name == "result") return {subject_.spell(call.success != nullptr ? call.success : call.type)};
    const auto generic = std::ranges::find(source.generics, name, &sema::Generic::name);
    assert(generic != source.generics.end());
    return {subject_.spell(subject_.arguments_of(call.callee)[generic->position])};
  });
}

Expression Values::raw_call(const ir::Value& call, Convention convention) {
  const bool is_awaited = convention == Convention::async;
  if (call.operation == ir::Operation::call && !call.callee.function->body)
    return expand(call, &sema::Attributes::cpp, is_awaited);
  const std::vector<Expression> operands = ordered(call.operands, Typing::converted, is_awaited);
  std::vector<std::string> arguments = texts_of(operands);
  std::string text;
  if (call.operation == ir::Operation::call) {
    text = call_text(subject_.instance_of(call.callee), std::move(arguments), call.span);
  } else {
    arguments.erase(arguments.begin());
    text = operands[0].grouped() + "(" + comma_list(arguments) + ")";
  }
  return {is_awaited ? text + ".at(" + site(call.span) + ")" : text};
}

void Values::reach(Span span) {
  if (subject_.unit.table.is_test_build()) code_.line("rt::reach({});", site(span));
}

std::string Values::await(const std::string& awaitable) {
  std::string name = locals_.temporary();
  code_.line("auto {} = co_await {};", name, awaitable);
  return name;
}

/// Leaves on the errors that the IR's value does not hold.
Expression Values::settle(const Expression& outcome, const CallShape& shape, bool is_discarded, Span span) {
  const bool is_awaited = shape.convention == Convention::async;
  std::vector<std::string> tests;
  const bool can_fail = shape.tests_unwinding || !shape.propagated.empty();
  if (is_awaited && !can_fail && (shape.yields_result || is_empty(shape.success) || is_discarded)) {
    const std::string awaited = "co_await " + outcome.grouped();
    if (shape.yields_result && !is_discarded) return {awaited, false};
    code_.line("static_cast<void>({});", awaited);
    return unit_value;
  }
  const std::string name = locals_.temporary();
  code_.line("auto {} = {};", name, is_awaited ? "co_await " + outcome.grouped() : outcome.text);
  if (!shape.yields_result && (can_fail || !is_awaited)) tests.push_back("!" + name + ".is_ok()");
  if (shape.yields_result && shape.tests_unwinding) tests.push_back(name + ".unwinding()");
  if (shape.yields_result && !shape.propagated.empty())
    tests.push_back(is_one_of({name + ".error"}, shape.propagated).text);
  std::string error = moved(name + ".error");
  if (shape.may_be_sealed && !exits_.may_unwind())
    error = fmt::format("rt::sealed({}, {})", error, site(span));
  if (!tests.empty()) exits_.fail_if(fmt::format("{}", fmt::join(tests, " || ")), error);

  const std::string kept = shape.yields_result ? name : name + ".value";
  const bool owns = shape.yields_result || subject_.drop(shape.success) != Drop::nothing;
  if (is_discarded && owns) code_.line("rt::drop({});", kept);
  return {owns ? moved(kept) : kept};
}

Expression Values::call(const ir::Value& call, bool is_discarded) {
  const CallShape shape = subject_.shape_of(call);
  if (shape.is_switch_point) code_.line("co_await rt::SwitchPoint({});", site(call.span));
  if (shape.convention == Convention::async && call.operation == ir::Operation::call &&
      !call.callee.function->body)
    reach(call.span);
  Expression outcome = raw_call(call, shape.convention);
  if (shape.convention != Convention::plain && !shape.is_expression())
    return settle(outcome, shape, is_discarded, call.span);
  // The generic code expects a `Result`, but this instance cannot fail.
  const bool needs_result = shape.convention == Convention::plain && shape.yields_result;
  if (is_discarded || !shape.is_expression()) {
    const bool is_own = call.operation == ir::Operation::call_value || call.callee.function->body;
    const bool is_quiet =
        is_own || (is_empty(shape.success) && outcome.is_postfix && outcome.text.ends_with(')'));
    code_.write(is_quiet ? outcome.text + ";" : "static_cast<void>(" + outcome.text + ");");
    outcome = unit_value;
  }
  return needs_result ? Expression{subject_.spell(call.type) + "::ok(" + outcome.text + ")"} : outcome;
}

Expression Values::closure(const ir::Callee& callee, std::span<const ir::Operand> captures, Type type,
                           Span span) {
  const Instance& instance = subject_.instance_of(callee);
  sema::Types& types = subject_.unit.types;
  const std::vector<Expression> captured = ordered(captures, Typing::exact);
  std::vector<std::string> capture_list;
  std::vector<std::string> parameters;
  std::vector<std::string> arguments;
  const auto next_name = [&] {
    const std::string_view written = instance.function->locals[arguments.size()].name;
    return written.empty() ? locals_.temporary() : locals_.fresh(written);
  };
  locals_.enter();
  for (const ir::Operand& capture : captures) {
    const std::string& source = captured[arguments.size()].text;
    const bool is_lent = capture.use == Use::borrow || capture.use == Use::inout;
    // Between two calls of a handler, another one may change what it reads.
    const bool by_reference = is_lent && (instance.function->origin == ir::Origin::listener ||
                                          takes_reference(instance, arguments.size(), types));
    const bool is_variable = capture.use != Use::constant && source == locals_.name(capture.place.local);
    const std::string name = is_variable ? source : next_name();
    capture_list.push_back((by_reference ? "&" : "") + name + (is_variable ? "" : " = " + source));
    arguments.push_back(name);
  }
  if (instance.takes_site && !site_parameter_.empty()) capture_list.push_back(site_parameter_);
  for (std::size_t position = 0; position < type->modes.size(); ++position) {
    const Type parameter = type->arguments[position];
    const std::string name = next_name();
    parameters.push_back(subject_.unit.table.spell_parameter(parameter, type->modes[position]) + " " + name);
    const bool is_owned =
        type->modes[position] == sema::Mode::value && subject_.drop(parameter) != Drop::nothing;
    arguments.push_back(is_owned ? moved(name) : name);
  }
  locals_.leave();

  const Type effects = types.substitute(instance.function->effects, instance.arguments);
  const Type own_type = types.function({type->parameters().begin(), type->parameters().end()}, type->modes,
                                       type->result(), effects);
  std::string function =
      fmt::format("{}([{}]({}) {{ return {}; }})", subject_.spell(own_type), comma_list(capture_list),
                  comma_list(parameters), call_text(instance, std::move(arguments), span));
  if (instance.function->origin != ir::Origin::listener && subject_.unit.mono.is_compared(type))
    function += captures.empty() ? ".known_as(&" + instance.qualified_name() + ")" : ".unique()";
  if (instance.convention == subject_.unit.table.convention_of(type->effects())) return {function};
  return {fmt::format("rt::adapt<{}>({})", subject_.spell(type), function)};
}

} // namespace collet::emit
