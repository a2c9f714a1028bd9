#include "emit/dependencies.hpp"

#include <algorithm>

namespace collet::emit {

void Dependencies::add(const sema::Declaration& declaration) {
  const auto add_new = [](std::vector<std::string>& list, const std::vector<std::string_view>& wanted) {
    for (const std::string_view each : wanted)
      if (std::ranges::find(list, each) == list.end()) list.emplace_back(each);
  };
  add_new(headers, declaration.attributes.headers);
  add_new(libraries, declaration.attributes.libraries);
}

} // namespace collet::emit
