// Fields, elements and slices, which of them may be changed, and assignment.

#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {

Type Checker::element_type(Type sequence) const {
  const bool is_sequence =
      sequence->is(TypeKind::view) || sequence->is(TypeKind::array) || sequence->is(prelude_.vec);
  return is_sequence ? sequence->arguments[0] : nullptr;
}

/// What the library's private `index` or `slot` signature says about a built-in collection.
Type Checker::signature_result(Type type, const Function* TypeDeclaration::* which, Type* key) {
  const Function* signature = type->declaration ? type->declaration->*which : nullptr;
  if (!signature) return nullptr;
  if (key && !signature->parameters[1].any_integer)
    *key = types_.substitute(signature->parameters[1].type, type->arguments);
  return types_.substitute(signature->result, type->arguments);
}

std::vector<std::string_view> Checker::field_names(Type type, std::size_t variant) {
  std::vector<std::string_view> names;
  if (analysis_.diagnostics.is_flooded()) return names;
  for (const FieldType& each : types_.fields(type, variant)) names.push_back(each.name);
  return names;
}

Expression* Checker::field(Expression* base, syntax::Name name) {
  const Span span = base->span.to(name.span);
  Type type = settled_type(base);
  if (type->is(TypeKind::invalid)) return invalid(span);
  const bool is_choice = type->declaration && type->declaration->form == TypeForm::choice;
  if (const auto position = is_choice ? std::nullopt : Types::find_field(type, 0, name.text)) {
    Type own = types_.field(type, 0, *position).type;
    auto* result = make<FieldUse>(span, own);
    result->base = base;
    result->index = *position;
    const bool is_frozen = own->is(TypeKind::view) && own->is_mutable && is_shared(*base);
    return is_frozen ? as_view(result, types_.view(own->arguments[0], false)) : result;
  }
  if (type->declaration && type->declaration->item->damaged) return invalid(span);
  Diagnostic& diagnostic = error("unknown-name", name.span, "`{}` has no field `{}`", *type, name.text);
  std::vector<std::string_view> candidates;
  if (!is_choice) candidates = field_names(type, 0);
  if (!candidates.empty()) diagnostic.help(fmt::format("its fields are `{}`", fmt::join(candidates, "`, `")));
  suggest(diagnostic, name.text, candidates);
  if (!find_methods(type, name.text).empty())
    diagnostic.help(fmt::format("it is a method: write `{}()`", name.text));
  else if (type->is(prelude_.result))
    diagnostic.help("a `Result` is taken apart by `check`, or by `match` with `ok value` and `err error`");
  else if (is_choice || (type->is(TypeKind::errors) && type->arguments.size() > 1))
    diagnostic.help("it is one of several cases: `match` on it to reach their fields");
  else if (type->is(prelude_.box))
    diagnostic.help(fmt::format("write `.value.{}` to reach into the box", name.text));
  return invalid(span);
}

Expression* Checker::index(const syntax::Index& written) {
  Expression* base = infer(*written.base);
  if (const auto* range = written.index->get<syntax::Range>()) return slice(base, *range, written.span);
  Type type = settled_type(base);
  if (type->is(TypeKind::pointer)) return pointee(base, any_integer(*written.index), written.span);
  Type key = nullptr;
  Type element = element_type(type);
  if (!element) element = signature_result(type, &TypeDeclaration::index, &key);
  if (!element) {
    infer(*written.index);
    if (!type->has_invalid)
      error("type-mismatch", base->span, "`{}` cannot be indexed", *type)
          .help(type->is(TypeKind::tuple) ? "a tuple's items are `.0`, `.1` and so on"
                                          : "only lists, views and maps can");
    return invalid(written.span);
  }
  auto* result = make<Element>(written.span, element);
  result->base = base;
  result->key = key ? check(*written.index, key) : any_integer(*written.index);
  return result;
}

Expression* Checker::slice(Expression* base, const syntax::Range& range, Span span) {
  Expression* from = range.low ? any_integer(*range.low) : integer_literal(0, analysis_.usize(), range.span);
  Expression* to = range.high ? any_integer(*range.high) : nullptr;
  if (to && range.inclusive) {
    to = as_integer(to, Scalar::i64);
    to = operation(Operator::binary, to->span, to->type, {to, integer_literal(1, to->type, to->span)});
  }
  Type type = settled_type(base);
  if (type->is(prelude_.string)) return string_slice(base, from, to, span);
  Type element = element_type(type);
  if (!element) {
    if (!type->has_invalid) error("type-mismatch", base->span, "`{}` cannot be sliced", *type);
    return invalid(span);
  }
  Operation* result = operation(Operator::slice, span, types_.view(element, false), {base, from});
  if (to) result->operands.push_back(to);
  return result;
}

Expression* Checker::string_slice(Expression* base, Expression* from, Expression* to, Span span) {
  const auto invoke = [&](LibraryItem item, Expression* receiver, const std::vector<Expression*>& arguments) {
    CallSite site{span, span, {{nullptr, receiver, true}}, {}, {}};
    for (Expression* each : arguments) site.given.push_back({nullptr, each});
    return call_function(prelude_[item], site);
  };
  if (to) return invoke(LibraryItem::string_slice, base, {from, to});
  Binding* text = bind_temporary(base);
  Expression* length = invoke(LibraryItem::string_len, use(text->pattern->variable, span), {});
  return sequence(
      {text}, invoke(LibraryItem::string_slice, use(text->pattern->variable, span), {from, length}), span);
}

/// Whether the place is reached through a shared borrow, where even a mutable view cannot change anything.
bool Checker::is_shared(const Expression& place) {
  if (const auto* variable = place.get<VariableUse>()) return variable->variable->mode == Mode::borrow;
  const auto* part = place.get<FieldUse>();
  return part && is_shared(*part->base);
}

bool Checker::require_writable(Variable& variable, Span span) {
  if (const Body* body = variable.captured_by; body && body->kind == BodyKind::closure) {
    error("illegal-capture", span, "a closure cannot change `{}`, which it captured", variable.name)
        .label(variable.span, "declared outside the closure")
        .help("return the new value, take it as an `inout` parameter, or share it through an `Atomic` or a "
              "`Mutex`");
    return false;
  }
  if (variable.captured_by && variable.source) {
    variable.mode = Mode::inout;
    return require_writable(*variable.source, span);
  }
  if (variable.is_variable || variable.mode == Mode::inout) return true;
  if (unifier_.known(variable.type)->has_invalid) return false;
  const bool is_borrowed = variable.mode == Mode::borrow;
  Diagnostic& diagnostic = error("not-mutable", span, "`{}` cannot be changed", variable.name);
  diagnostic.label(variable.span, is_borrowed             ? "it is only borrowed"
                                  : variable.is_parameter ? "a parameter is `const`"
                                                          : "it is `const`");
  if (variable.source)
    diagnostic.help(fmt::format("to give the task its own copy, write `spawn({}) {{ … }}`", variable.name));
  else if (variable.is_parameter && is_borrowed)
    diagnostic.help(fmt::format("to change the caller's value, declare it `inout {}`", variable.name));
  else if (variable.is_parameter)
    diagnostic.help(
        fmt::format("write `var {0} = {0}` first or, to change the caller's value, declare it `inout {0}`",
                    variable.name));
  else if (is_borrowed)
    diagnostic.help(
        "change it through its owner, as in `items[i]`; or take it out with `move`, and bind it with `var`");
  else
    diagnostic.help(fmt::format("declare it with `var`, or write `var {0} = {0}` first", variable.name));
  return false;
}

bool Checker::require_writable(const Expression& place, Span span) {
  if (const auto* variable = place.get<VariableUse>()) return require_writable(*variable->variable, span);
  if (const auto* element = place.get<Element>()) return require_writable_elements(*element->base, span);
  if (const auto* part = place.get<FieldUse>()) {
    if (!type_of(part->base)->is(TypeKind::errors)) return require_writable(*part->base, span);
    error("not-mutable", span, "the fields of an error cannot be changed").help("make a new error");
    return false;
  }
  const auto* constant = place.get<Operation>();
  if (!constant || (constant->op != Operator::global && constant->op != Operator::context))
    return place.kind != Kind::invalid;
  error("not-mutable", span, "`{}` cannot be changed", constant->function->name)
      .label(constant->function->span, "it is shared by all tasks")
      .help("copy it into a `var` first");
  return false;
}

bool Checker::require_writable_elements(const Expression& sequence, Span span) {
  Type type = type_of(&sequence);
  if (type->is(prelude_.string)) {
    error("not-mutable", span, "a `String` cannot be changed")
        .help("make a new one, with `++` or a `StringBuilder`");
    return false;
  }
  if (type->is(TypeKind::pointer)) {
    if (!type->is_mutable)
      error("not-mutable", span, "what a `{}` points to cannot be changed", *type)
          .help(fmt::format("that takes a `*mut {}`", *type->arguments[0]));
    return type->is_mutable;
  }
  if (!type->is(TypeKind::view)) return require_writable(sequence, span);
  if (type->is_mutable && !is_shared(sequence)) return true;
  const Expression* root = &sequence;
  while (const auto* part = root->get<FieldUse>()) root = part->base;
  Variable* variable = root->kind == Kind::variable ? root->as<VariableUse>().variable : nullptr;
  if (variable && variable->captured_by && variable->captured_by->kind == BodyKind::closure)
    return require_writable(*variable, span);
  Diagnostic& diagnostic =
      error("not-mutable", span, "the elements of a `View<{}>` cannot be changed", *type->arguments[0]);
  if (variable) diagnostic.label(variable->span, "declared here");
  diagnostic.help(fmt::format("use a `View<mut {}>`, which `inout list` or `inout list[a..b]` makes",
                              *type->arguments[0]));
  return false;
}

Expression* Checker::lend_mutably(Expression* sequence, Span span) {
  Type element = element_type(type_of(sequence));
  Type lent = types_.view(element, true);
  if (auto* part = sequence->get<Operation>(); part && part->op == Operator::slice) {
    Expression*& base = part->operands[0];
    const auto* inner = base->get<Operation>();
    if (inner && inner->op == Operator::slice)
      base = lend_mutably(base, span);
    else if (!require_writable_elements(*base, span))
      return invalid(span);
    part->type = lent;
    return part;
  }
  if (!require_writable_elements(*sequence, span)) return invalid(span);
  return type_of(sequence)->is(TypeKind::view) ? sequence : operation(Operator::view, span, lent, {sequence});
}

Expression* Checker::assignment(const syntax::Assignment& written) {
  if (const auto* member = written.target->get<syntax::Member>(); member && is_context(*member->base))
    return set_context(written, *member);
  auto* result = make<Assignment>(written.span, types_.unit);
  result->operator_span = written.operator_span;
  result->target = infer(*written.target);
  Type type = type_of(result->target);
  if (type->declaration && type->declaration->attributes.capability)
    error("capability-escapes", written.span, "a capability cannot be assigned");
  else if (require_writable(*result->target, written.target->span) && !is_place(*result->target, types_))
    error("not-mutable", written.target->span, "only a variable, a field or an element can be assigned");

  if (written.compound) {
    result->op = written.op;
    Expression* left = result->target;
    const auto [right, whole] = right_operand(written.op, written.operator_span, left, *written.value);
    result->value = right;
    if (!unifier_.unify(whole, type, written.span)) mismatch(make<Invalid>(written.span, whole), type);
    return result;
  }
  result->value = check(*written.value, type);
  if (const auto* element = result->target->get<Element>();
      element && type_of(element->base)->is(prelude_.map)) {
    Function& insert = prelude_[LibraryItem::map_insert];
    analysis_.reach(insert, function_, written.span);
    use_effect(effect::alloc, written.target->span, "assigning to a map's key");
    result->insert = &insert;
  }
  return result;
}

} // namespace collet::sema
