#include "sema/declare/attributes.hpp"

#include <fmt/format.h>

namespace collet::sema {
namespace {

template <class T> using Spelling = std::pair<std::string_view, T Attributes::*>;

constexpr auto flag_attributes = std::to_array<Spelling<bool>>({
    {"any_class", &Attributes::any_class},
    {"borrows_receiver", &Attributes::borrows_receiver},
    {"capability", &Attributes::capability},
    {"clone", &Attributes::clone},
    {"clone_always", &Attributes::clone_always},
    {"clones_part", &Attributes::clones_part},
    {"discharges", &Attributes::discharges},
    {"empties", &Attributes::empties},
    {"foreign_class", &Attributes::foreign_class},
    {"format", &Attributes::format},
    {"hidden_effect", &Attributes::hidden_effect},
    {"index", &Attributes::index},
    {"indirect", &Attributes::indirect},
    {"inherits_class", &Attributes::inherits_class},
    {"keeps_handles", &Attributes::keeps_handles},
    {"keyed", &Attributes::keyed},
    {"logs_errors", &Attributes::logs_errors},
    {"no_suspend", &Attributes::no_suspend},
    {"no_unwind", &Attributes::no_unwind},
    {"overload", &Attributes::overload},
    {"own_class", &Attributes::own_class},
    {"payload", &Attributes::payload},
    {"polls", &Attributes::polls},
    {"shows", &Attributes::shows},
    {"slot", &Attributes::slot},
    {"stores", &Attributes::stores},
    {"switch_point", &Attributes::switch_point},
    {"unnamed_cases", &Attributes::unnamed_cases},
    {"unsafe", &Attributes::unsafe},
});
constexpr auto text_attributes = std::to_array<Spelling<std::string_view>>({
    {"cpp", &Attributes::cpp},
    {"in_place", &Attributes::in_place},
    {"select", &Attributes::select},
    {"spelled", &Attributes::spelled},
    {"unavailable", &Attributes::unavailable},
});
constexpr auto list_attributes = std::to_array<Spelling<std::vector<std::string_view>>>({
    {"include", &Attributes::headers},
    {"link", &Attributes::libraries},
});

template <class T, std::size_t count>
T Attributes::* find_attribute(const std::array<Spelling<T>, count>& all, std::string_view name) {
  for (const auto& [spelling, member] : all)
    if (spelling == name) return member;
  return nullptr;
}

} // namespace

Attributes read_attributes(const syntax::Item& item, Diagnostics& diagnostics) {
  Attributes attributes;
  for (const syntax::Attribute& each : item.attributes) {
    if (const auto text = find_attribute(text_attributes, each.name.text))
      attributes.*text = each.text;
    else if (const auto list = find_attribute(list_attributes, each.name.text))
      (attributes.*list).push_back(each.text);
    else if (const auto flag = find_attribute(flag_attributes, each.name.text))
      attributes.*flag = true;
    else
      diagnostics.error("unknown-name", each.name.span,
                        fmt::format("there is no attribute `{}`", each.name.text));
  }
  return attributes;
}

} // namespace collet::sema
