#include "ir/exits.hpp"

#include <algorithm>

namespace collet::ir {
namespace {

bool is_call(const Value& value) {
  return value.operation == Operation::call || value.operation == Operation::call_value;
}

} // namespace

bool may_unwind(const Value& value) {
  if (!is_call(value) || (!value.effects->suspends() && value.effects->open().empty())) return false;
  return value.operation == Operation::call_value || !value.callee.function->source->attributes.no_unwind;
}

bool may_propagate(const Value& value) {
  return is_call(value) && std::ranges::any_of(value.effects->open(), [&](Type open) {
           return sema::has_member(value.effects->errors(), open);
         });
}

bool may_unwind(const Statement& statement) {
  switch (statement.kind) {
  case Kind::parallel:
  case Kind::await:
  case Kind::select:
  case Kind::emit: return true;
  case Kind::spawn: return statement.as<Spawn>().scope->limit.has_value();
  case Kind::fail: return statement.as<Fail>().needs_conversion;
  default: return false;
  }
}

} // namespace collet::ir
