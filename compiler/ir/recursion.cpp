#include "ir/recursion.hpp"

#include "base/graph.hpp"
#include "ir/parts.hpp"

#include <unordered_map>

namespace collet::ir {

void mark_recursion(Program& program) {
  std::unordered_map<const Function*, std::size_t> numbers;
  for (const Function& function : program.functions) numbers.emplace(&function, numbers.size());
  // Making a closure counts as calling it, since the C++ compiler may see through that.
  Graph calls(numbers.size());
  for (const Function& function : program.functions) {
    if (!function.body) continue;
    std::vector<std::size_t>& callees = calls[numbers.at(&function)];
    for_each_statement(*function.body, [&](const Statement& statement) {
      if (const Value* value = value_of(statement); value && value->callee.function)
        callees.push_back(numbers.at(value->callee.function));
    });
  }
  // Every cycle has a call that does not lead to a later function.
  const std::vector<std::size_t> components = strongly_connected_components(calls);
  for (std::size_t caller = 0; caller < calls.size(); ++caller)
    for (const std::size_t callee : calls[caller])
      if (callee <= caller && components[callee] == components[caller])
        program.functions[callee].heads_a_cycle = true;
}

} // namespace collet::ir
