#include "emit/dependencies.hpp"

#include <algorithm>

namespace collet::emit {

void Dependencies::add(const sema::Declaration& declaration) {
  for (const syntax::Attribute& attribute : declaration.item->attributes) {
    if (attribute.name.text != "include" && attribute.name.text != "link") continue;
    std::vector<std::string>& list = attribute.name.text == "include" ? headers : libraries;
    if (std::ranges::find(list, attribute.text) == list.end()) list.emplace_back(attribute.text);
  }
}

} // namespace collet::emit
