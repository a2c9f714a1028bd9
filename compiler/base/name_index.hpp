#pragma once

#include <llvm/ADT/StringMap.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

namespace collet {

/// Finds the first item of a name in a list that only ever grows. A short list is just searched; a long one
/// gets a table.
class NameIndex {
public:
  template <class Items, class NameOf>
  [[nodiscard]] std::optional<std::uint32_t> find(const Items& items, std::string_view name,
                                                  NameOf name_of) const {
    if (items.size() <= longest_searched) {
      for (std::uint32_t position = 0; position < items.size(); ++position)
        if (name_of(items[position]) == name) return position;
      return std::nullopt;
    }
    if (!table_) table_ = std::make_unique<Table>();
    for (std::uint32_t& next = table_->count; next < items.size(); ++next)
      table_->positions.try_emplace(name_of(items[next]), next);
    const auto found = table_->positions.find(name);
    return found == table_->positions.end() ? std::nullopt : std::optional(found->second);
  }

  template <class Items>
  [[nodiscard]] std::optional<std::uint32_t> find(const Items& items, std::string_view name) const {
    return find(items, name, [](const auto& item) { return item.name; });
  }

private:
  static constexpr std::size_t longest_searched = 8;

  struct Table {
    llvm::StringMap<std::uint32_t> positions;
    std::uint32_t count = 0;
  };
  mutable std::unique_ptr<Table> table_;
};

} // namespace collet
