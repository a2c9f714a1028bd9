#include "sema/infer/finalise.hpp"
#include "sema/infer/unifier.hpp"
#include "sema/walk.hpp"

namespace collet::sema {
namespace {

class Finaliser {
public:
  Finaliser(Declarations& declared, Function& function) : declared_(declared), function_(function) {}

  /// All but its expressions.
  void finalise(Body& body) {
    for (const Capture& capture : body.captures) finalise(capture.inner);
    for (Variable* parameter : body.parameters) finalise(parameter);
    finalise(body.result);
    finalise(body.effects);
  }

  void finalise(Expression& expression) {
    finalise(expression.type);
    if (expression.kind == Kind::literal || expression.kind == Kind::variable) return;
    for_each_child(expression, [this](Expression*& child) { finalise(*child); });
    finalise_details(expression);
  }

private:
  void finalise(Type& type) {
    type = known_in(function_, type, declared_);
    assert(!type->has_unknown);
    function_.has_errors |= type->has_invalid;
  }

  void finalise(Variable* variable) {
    if (variable) finalise(variable->type);
  }

  void finalise(Pattern& pattern) {
    finalise(pattern.type);
    finalise(pattern.variable);
    if (pattern.errors) finalise(pattern.errors);
    if (pattern.value) finalise(*pattern.value);
    if (pattern.end) finalise(*pattern.end);
    for (Pattern* part : pattern.parts) finalise(*part);
  }

  void finalise_details(Expression& expression) {
    switch (expression.kind) {
    case Kind::operation:
      for (Type& argument : expression.as<Operation>().type_arguments) finalise(argument);
      return;
    case Kind::call: {
      auto& call = expression.as<Call>();
      for (Type& argument : call.type_arguments) finalise(argument);
      finalise(call.success);
      return finalise(call.effects);
    }
    case Kind::closure: return finalise(*expression.as<Closure>().body);
    case Kind::match:
      for (const Arm& arm : expression.as<Match>().arms) finalise(*arm.pattern);
      return;
    case Kind::binding: return finalise(*expression.as<Binding>().pattern);
    case Kind::for_loop: return finalise(expression.as<ForLoop>().element);
    case Kind::for_next:
      finalise(expression.as<ForNext>().source);
      return finalise(expression.as<ForNext>().element);
    case Kind::map_error: return finalise(expression.as<MapError>().error);
    case Kind::discard: {
      auto& discard = expression.as<Discard>();
      Type type = discard.value->type;
      discard.is_deferred_result = discard.is_deferred_result && type->is(declared_.prelude.result) &&
                                   declared_.validator.satisfies(type->arguments[1], bound::error);
      return;
    }
    case Kind::parallel: {
      auto& scope = expression.as<Parallel>();
      for (Body* listener : scope.listeners) finalise(*listener);
      if (scope.winner) finalise(scope.winner);
      return finalise(scope.errors);
    }
    case Kind::spawn:
      finalise(expression.as<Spawn>().variable);
      return finalise(*expression.as<Spawn>().body);
    case Kind::daemon: return finalise(*expression.as<Daemon>().body);
    case Kind::select:
      for (const SelectArm& arm : expression.as<Select>().arms) finalise(arm.result);
      return;
    default: return;
    }
  }

  Declarations& declared_;
  Function& function_;
};

} // namespace

void finalise_signatures(Program& program) {
  for (Function& function : program.functions) {
    function.effects = program.types.resolve(function.effects);
    if (function.result) function.result = program.types.resolve(function.result);
  }
}

void finalise_body(Declarations& declared, Function& function) {
  Finaliser finaliser(declared, function);
  finaliser.finalise(*function.body);
  finaliser.finalise(*function.body->value);
}

} // namespace collet::sema
