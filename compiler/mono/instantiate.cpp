// Follows the bodies from the roots, and notes all that each one uses.

#include "mono/instantiate.hpp"

#include "ir/parts.hpp"
#include "mono/names.hpp"
#include "mono/operations.hpp"
#include "mono/type_search.hpp"

namespace collet::mono {
namespace {

using sema::TypeKind;

class Finder {
public:
  Finder(Program& program, Diagnostics& diagnostics)
      : program_(program), prelude_(program.checked.prelude), types_(program.checked, diagnostics) {}

  /// False if a limit was passed.
  bool run();

private:
  void add_roots();
  void add_instance(const ir::Function& function, std::vector<Type> arguments);
  void add_error(Type error, bool is_made);
  void add_structs();

  // The types that these take are as the function of `user_` has them.
  Type use(Type written);
  void need(Operations operations, Type written) { needs_.push_back({use(written), operations}); }
  void need_comparison(ir::BinaryOperator op, Type written);
  void use_context(const ir::Function* variable);
  void visit(const ir::Block& block);
  void visit(const ir::Statement& statement);
  void visit(const ir::Value& value);
  void visit(const ir::Test& test);
  void visit(const ir::Operand& operand);
  void visit(const ir::Place& place);
  void visit(const ir::Callee& callee);
  void visit(const ir::Fail& exit);
  void visit(const ir::ContextBinding& binding);

  Program& program_;
  const sema::Prelude& prelude_;
  TypeSearch types_;
  std::vector<Need> needs_;
  const Instance* user_ = nullptr;
  Span blamed_;
};

bool Finder::run() {
  add_roots();
  // NOLINTNEXTLINE(modernize-loop-convert): it grows
  for (std::size_t next = 0; next < program_.instances.all.size() && !types_.has_failed(); ++next) {
    user_ = program_.instances.all[next];
    blamed_ = user_->function->span;
    use(user_->function->result);
    for (const ir::Local& local : user_->function->locals) use(local.type);
    visit(*user_->function->body);
  }
  if (types_.has_failed()) return false;
  add_structs();
  decide_operations(program_, std::move(needs_));
  return true;
}

void Finder::add_roots() {
  const ir::Program& lowered = program_.lowered;
  if (program_.product == Product::program) return add_instance(*lowered.main, {});
  for (const ir::Function* root : program_.product == Product::library ? lowered.exports : lowered.tests) {
    add_instance(*root, {});
    blamed_ = root->span;
    if (program_.product != Product::library) continue;
    for (const Type error : sema::members(root->effects->errors())) add_error(error, false);
  }
}

void Finder::add_instance(const ir::Function& function, std::vector<Type> arguments) {
  Program::InstanceKey key = program_.instance_key(function, std::move(arguments));
  const auto [instance, is_new] = program_.instances.add(key);
  if (!is_new) return;
  const sema::Function& source = *function.source;
  instance.function = &function;
  instance.arguments = std::move(key.second);
  instance.convention = program_.shapes.convention_of(program_.substitute(instance, function.effects));
  instance.result = program_.substitute(instance, function.result);
  instance.takes_site = source.module->is_standard && source.kind == sema::FunctionKind::function &&
                        function.origin == ir::Origin::declared;
}

void Finder::add_error(Type error, bool is_made) {
  types_.add(error, blamed_);
  if (!is_generated(error) && !ir::is_send_error(error)) return;
  const Program::ErrorKey key = program_.error_key(error);
  ErrorType& added = program_.errors.add(key).first;
  std::tie(added.type, added.is_for_sends) = key;
  // Any error may end up in a log.
  if (is_made && !std::exchange(added.is_made, true)) needs_.push_back({error, operation::show});
}

void Finder::add_structs() {
  for (const Type type : types_.found()) {
    if (is_generated(type)) {
      const Type representation = program_.shapes.representation(type);
      program_.structs.add(representation).first.type = representation;
    } else if (type->is(prelude_.sender)) {
      const Program::ErrorKey key{program_.shapes.essence(type->arguments[0]), true};
      ErrorType& sends = program_.errors.add(key).first;
      std::tie(sends.type, sends.is_for_sends) = key;
      sends.is_made = true;
      sends.operations |= operation::show;
      needs_.push_back({type->arguments[0], operation::show});
    } else if (type->declaration != nullptr && type->declaration->attributes.keyed) {
      needs_.push_back({type->arguments[0], operation::equal | operation::hash});
    }
  }
}

Type Finder::use(Type written) {
  const Type type = program_.substitute(*user_, written);
  types_.add(type, blamed_);
  return type;
}

void Finder::need_comparison(ir::BinaryOperator op, Type written) {
  const bool is_equality = op == ir::BinaryOperator::equal || op == ir::BinaryOperator::not_equal;
  if (!written->is_scalar()) need(is_equality ? operation::equal : operation::compare, written);
}

void Finder::use_context(const ir::Function* variable) {
  if (variable == nullptr) return;
  program_.context_keys.add(variable).first.variable = variable;
  // Its value knows how to show itself in a log line, wherever it was made.
  need(operation::show, variable->result);
}

void Finder::visit(const ir::Block& block) {
  for (const ir::Statement* statement : block.statements) visit(*statement);
}

void Finder::visit(const ir::Statement& statement) {
  using ir::Kind;
  if (const ir::Value* value = ir::value_of(statement)) visit(*value);
  switch (statement.kind) {
  case Kind::assign: visit(statement.as<ir::Assign>().place); break;
  case Kind::branch: visit(statement.as<ir::Branch>().test); break;
  case Kind::fail: visit(statement.as<ir::Fail>()); break;
  case Kind::spawn: visit(statement.as<ir::Spawn>().callee); break;
  case Kind::set_context: visit(statement.as<ir::SetContext>().binding); break;
  case Kind::with_context:
    for (const ir::ContextBinding& binding : statement.as<ir::WithContext>().bindings) visit(binding);
    break;
  case Kind::select:
    for (const ir::SelectArm& arm : statement.as<ir::Select>().arms) visit(arm.operation);
    break;
  case Kind::parallel:
    for (const ir::Listener& listener : statement.as<ir::Parallel>().listeners) {
      use(listener.event);
      visit(listener.callee);
    }
    break;
  case Kind::daemon: {
    const auto& daemon = statement.as<ir::Daemon>();
    visit(daemon.callee);
    if (daemon.policy == ir::CrashPolicy::restart || daemon.policy == ir::CrashPolicy::custom)
      for (const ir::Operand& argument : daemon.arguments) need(operation::clone, argument.type);
    break;
  }
  default: break;
  }
  const ir::Parts parts = ir::parts_of(statement);
  for (const ir::Operand* operand : parts.operands) visit(*operand);
  for (const ir::Block* block : parts.blocks) visit(*block);
}

void Finder::visit(const ir::Value& value) {
  using ir::Operation;
  const Type type = use(value.type);
  if (value.callee.function != nullptr) visit(value.callee);
  switch (value.operation) {
  case Operation::binary:
    if (value.op >= ir::BinaryOperator::equal) need_comparison(value.op, value.operands[0].type);
    break;
  case Operation::aggregate:
    if (type->is(TypeKind::errors)) add_error(type->arguments[0], true);
    break;
  case Operation::format:
  case Operation::show:
    for (const ir::Operand& operand : value.operands) need(operation::show, operand.type);
    break;
  case Operation::clone: need(operation::clone, value.type); break;
  case Operation::context: use_context(value.callee.function); break;
  default: break;
  }
}

void Finder::visit(const ir::Test& test) {
  if (test.kind == ir::TestKind::compare) need_comparison(test.op, test.operands[0].type);
  if (test.kind == ir::TestKind::error)
    for (const Type error : sema::members(use(test.errors))) add_error(error, false);
  for (const ir::Test& part : test.parts) visit(part);
}

void Finder::visit(const ir::Operand& operand) {
  use(operand.type);
  if (operand.use != ir::Use::constant) visit(operand.place);
}

void Finder::visit(const ir::Place& place) {
  for (const ir::Step& step : place.steps) {
    if (step.kind == ir::StepKind::error_field) use(sema::members(use(step.error))[0]);
    if (step.key == nullptr) continue;
    visit(*step.key);
    // The panic names a key that is missing.
    if (!step.key->type->is_scalar()) need(operation::show, step.key->type);
  }
}

void Finder::visit(const ir::Callee& callee) {
  std::vector<Type> arguments = program_.arguments_of(*user_, callee);
  if (callee.function->body) return add_instance(*callee.function, std::move(arguments));
  // An intrinsic does to its type arguments what their constraints allow.
  const sema::Function& source = *callee.function->source;
  for (const sema::Generic& generic : source.generics) {
    Operations operations = source.attributes.shows ? operation::show : 0;
    if ((generic.bounds & sema::bound::clone) != 0) operations |= operation::clone;
    if ((generic.bounds & sema::bound::ordered) != 0) operations |= operation::compare;
    types_.add(arguments[generic.position], blamed_);
    if (operations != 0) needs_.push_back({arguments[generic.position], operations});
  }
}

void Finder::visit(const ir::Fail& exit) {
  if (exit.conversions.empty()) return;
  const Program::ConverterKey key = program_.converter_key(*user_, exit);
  Converter& converter = program_.converters.add(key).first;
  std::tie(converter.conversions, converter.declares_cancelled) = key;
  for (const ir::Conversion& conversion : converter.conversions) add_error(conversion.source, false);
}

void Finder::visit(const ir::ContextBinding& binding) {
  use_context(binding.variable);
  if (binding.variable == nullptr) need(operation::show, binding.value.type);
}

} // namespace

std::unique_ptr<Program> instantiate(ir::Program& lowered, Product product, Diagnostics& diagnostics) {
  auto program = std::make_unique<Program>(lowered, product);
  if (!Finder(*program, diagnostics).run()) return nullptr;
  give_names(*program);
  return program;
}

} // namespace collet::mono
