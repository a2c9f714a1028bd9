#include "mono/type_search.hpp"

#include "base/limits.hpp"

#include <fmt/format.h>

namespace collet::mono {

using sema::TypeKind;

void TypeSearch::search(Type root, Span use) {
  std::vector<Type> pending{root};
  while (!pending.empty() && !has_failed_) {
    const Type type = pending.back();
    pending.pop_back();
    if (type->is_scalar() || type->has_invalid || type->is(TypeKind::errors)) continue;
    if (type->id >= is_seen_.size()) is_seen_.resize(std::size_t{type->id} * 2 + 1);
    if (is_seen_[type->id]) continue;
    is_seen_[type->id] = true;
    found_.push_back(type);
    has_failed_ = !is_within_limits(type, use);
    pending.insert(pending.end(), type->arguments.begin(), type->arguments.end());
    if (type->is(TypeKind::named) && is_generated(type))
      for (const Type part : program_.types.parts(type)) pending.push_back(part);
  }
}

bool TypeSearch::is_within_limits(Type type, Span use) {
  std::string problem;
  if (type->size > limits::instance_type_size)
    problem = fmt::format("a type that this needs grows to more than {} parts", limits::instance_type_size);
  else if (sizes_.of(type) > limits::instance_value_bytes)
    problem = "a value that this needs would take more than 1 TiB";
  else if (!type->arguments.empty() && is_generated(type) && ++generic_structs_ > limits::instances)
    problem = fmt::format("the program needs more than {} copies of generic types", limits::instances);
  else
    return true;
  diagnostics_.error("limit-exceeded", use, std::move(problem))
      .here(fmt::format("this leads to `{}`", sema::to_string(type)))
      .help("let fewer generic types pass ever larger types to one another");
  return false;
}

} // namespace collet::mono
