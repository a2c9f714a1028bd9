#include "sema/rules/usefulness.hpp"

#include "base/limits.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace collet::sema {
namespace {

/// The pattern without the names bound to it; null if it matches everything.
const Pattern* bare(const Pattern* pattern) {
  while (pattern && pattern->kind == PatternKind::binding)
    pattern = pattern->parts.empty() ? nullptr : pattern->parts[0];
  return pattern && pattern->kind == PatternKind::wildcard ? nullptr : pattern;
}

bool is_choice(Type type) { return type->declaration && type->declaration->form == TypeForm::choice; }

std::string describe_value(Type type, Wide value) {
  if (type->is(TypeKind::boolean)) return value == 0 ? "false" : "true";
  if (!type->is(TypeKind::character)) return fmt::format("{}", value);
  const bool is_plain = value >= ' ' && value <= '~' && value != '\'' && value != '\\';
  return is_plain ? fmt::format("'{}'", static_cast<char>(value)) : fmt::format("'\\u{{{:X}}}'", value);
}

/// Replaces the row's next pattern by those for its `count` parts.
std::vector<const Pattern*> open_up(std::vector<const Pattern*> row, std::size_t count) {
  const Pattern* head = bare(row.back());
  row.pop_back();
  const std::size_t given = head ? head->parts.size() : 0;
  const std::size_t front = head && head->rest ? *head->rest : given;
  for (std::size_t i = count; i-- > 0;) {
    if (i < front)
      row.push_back(bare(head->parts[i]));
    else if (count - i <= given - front)
      row.push_back(bare(head->parts[given - (count - i)]));
    else
      row.push_back(nullptr);
  }
  return row;
}

} // namespace

bool Usefulness::gave_up() const { return steps_ > limits::exhaustiveness_steps; }

std::optional<std::string> Usefulness::example(const std::vector<const Pattern*>& others,
                                               const Pattern* query, Type type) {
  std::vector<Row> rows;
  rows.reserve(others.size());
  for (const Pattern* other : others) rows.push_back({bare(other)});
  const std::optional<Witness> witness = search(std::move(rows), {bare(query)}, {type});
  return witness ? std::optional(witness->back()) : std::nullopt;
}

void Usefulness::flatten(Row row, std::vector<Row>& into) {
  const Pattern* head = row.back() = bare(row.back());
  steps_ += 1 + row.size() / 8;
  if (!head || head->kind != PatternKind::alternatives) return into.push_back(std::move(row));
  for (const Pattern* alternative : head->parts) {
    row.back() = alternative;
    flatten(row, into);
  }
}

Usefulness::Split Usefulness::split_of(Type type, const std::vector<const Pattern*>& heads) {
  Split split;
  split.type = type;
  const auto is_used = [&](PatternKind kind) {
    return std::ranges::find(heads, kind, &Pattern::kind) != heads.end();
  };
  if (is_choice(type)) {
    split.count = type->declaration->variants.size();
  } else if (type->is(TypeKind::errors)) {
    split.errors = type->arguments;
    split.count = split.errors.size();
  } else if (is_used(PatternKind::range)) {
    const auto [least, greatest] = value_range(type);
    split.starts = {least};
    for (const Pattern* head : heads) {
      if (head->kind != PatternKind::range) continue;
      split.starts.push_back(head->low);
      if (head->high < greatest) split.starts.push_back(head->high + 1);
    }
    std::ranges::sort(split.starts);
    split.starts.erase(std::unique(split.starts.begin(), split.starts.end()), split.starts.end());
    split.count = split.starts.size();
  } else if (is_used(PatternKind::sequence)) {
    std::size_t longest = 0;
    for (const Pattern* head : heads) {
      if (head->kind != PatternKind::sequence) continue;
      if (!head->rest) longest = std::max(longest, head->parts.size() + 1);
      split.before = std::max(split.before, head->rest.value_or(0));
      split.after = std::max(split.after, head->parts.size() - head->rest.value_or(head->parts.size()));
    }
    split.before = std::max(split.before + split.after, longest) - split.after;
    split.count = type->is(TypeKind::array) ? 1 : split.before + split.after + 1;
  } else {
    split.is_opaque = !is_used(PatternKind::fields);
    split.count = type->is(TypeKind::never) ? 0 : 1;
  }
  return split;
}

std::vector<std::pair<std::size_t, std::size_t>> Usefulness::ways_of(const Split& split,
                                                                     const Pattern& pattern) {
  const auto way_at = [&](Wide value) {
    return static_cast<std::size_t>(std::ranges::upper_bound(split.starts, value) - split.starts.begin());
  };
  switch (pattern.kind) {
  case PatternKind::fields: return {{0, 1}};
  case PatternKind::variant: return {{pattern.variant, pattern.variant + 1}};
  case PatternKind::range: return {{way_at(pattern.low) - 1, way_at(pattern.high)}};
  case PatternKind::sequence:
    if (split.type->is(TypeKind::array)) return {{0, 1}};
    return {{pattern.parts.size(), pattern.rest ? split.count : pattern.parts.size() + 1}};
  case PatternKind::error: {
    std::vector<std::pair<std::size_t, std::size_t>> ways;
    for (Type member : members(pattern.errors)) {
      const auto found = std::ranges::lower_bound(split.errors, member->id, {}, &TypeData::id);
      const auto way = static_cast<std::size_t>(found - split.errors.begin());
      if (way < split.count && *found == member) ways.emplace_back(way, way + 1);
    }
    return ways;
  }
  default: return {};
  }
}

std::size_t Usefulness::length_of(const Split& split, std::size_t way) const {
  return split.type->is(TypeKind::array)
             ? std::min<std::size_t>(split.type->number, split.before + split.after)
             : way;
}

std::vector<FieldType> Usefulness::parts_of(const Split& split, std::size_t way) {
  if (split.is_opaque || !split.starts.empty()) return {};
  if (!split.errors.empty()) return types_.fields(split.errors[way]);
  const bool is_list =
      split.type->is(TypeKind::array) || split.type->is(TypeKind::view) || split.type->is(prelude_.vec);
  return is_list ? std::vector<FieldType>(length_of(split, way), {"", split.type->arguments[0]})
                 : types_.fields(split.type, way);
}

bool Usefulness::is_possible(const Split& split, std::size_t way) {
  if (!is_choice(split.type)) return true;
  return std::ranges::none_of(parts_of(split, way), [](const FieldType& part) {
    return part.type->is(TypeKind::never) || part.type->is_empty_set();
  });
}

std::string Usefulness::describe(const Split& split, std::size_t way, const std::vector<std::string>& parts) {
  Type type = split.errors.empty() ? split.type : split.errors[way];
  if (split.is_opaque || type->is(TypeKind::parameter)) return "_";
  if (!split.starts.empty()) return describe_value(type, split.starts[way]);
  if (type->is(prelude_.result)) return fmt::format("{} {}", way == ok_variant ? "ok" : "err", parts[0]);
  if (type->is(TypeKind::tuple) || type->is(TypeKind::unit))
    return fmt::format("({})", fmt::join(parts, ", "));
  if (type->is(TypeKind::array) || type->is(TypeKind::view) || type->is(prelude_.vec)) {
    std::vector<std::string> items = parts;
    if (type->is(TypeKind::array) ? parts.size() < type->number : way + 1 == split.count)
      items.insert(items.end() - static_cast<std::ptrdiff_t>(split.after), "..");
    return fmt::format("[{}]", fmt::join(items, ", "));
  }
  const std::vector<FieldType> fields = parts_of(split, way);
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < fields.size(); ++i)
    if (parts[i] != "_") shown.push_back(fmt::format("{}: {}", fields[i].name, parts[i]));
  if (shown.size() < fields.size()) shown.emplace_back("..");
  const std::string_view name = is_choice(type)     ? type->declaration->variants[way].name
                                : type->declaration ? type->declaration->spelling()
                                                    : "";
  return fields.empty() ? std::string(name)
                        : fmt::format("{}{}{{ {} }}", name, name.empty() ? "" : " ", fmt::join(shown, ", "));
}

std::vector<std::size_t> Usefulness::ways_to_try(const Split& split, const Pattern* query,
                                                 const NamedWays& named) {
  std::vector<std::size_t> ways;
  for (const auto& [first, last] :
       query ? ways_of(split, *query) : decltype(ways_of(split, {})){{0, split.count}}) {
    for (std::size_t way = first; way < last; ++way) {
      if (!is_possible(split, way)) continue;
      // A way that no row names is the easiest to get through, so it alone decides.
      if (!query && !named.contains(way)) return {way};
      ways.push_back(way);
    }
  }
  return ways;
}

std::optional<Usefulness::Witness> Usefulness::search_way(const Split& split, std::size_t way,
                                                          const std::vector<const Row*>& rows,
                                                          const Row& query, std::vector<Type> types) {
  const std::vector<FieldType> parts = parts_of(split, way);
  types.pop_back();
  for (std::size_t i = parts.size(); i-- > 0;) types.push_back(parts[i].type);
  std::vector<Row> opened;
  opened.reserve(rows.size());
  for (const Row* row : rows) opened.push_back(open_up(*row, parts.size()));
  std::optional<Witness> witness = search(std::move(opened), open_up(query, parts.size()), std::move(types));
  if (!witness) return witness;
  const std::vector<std::string> shown(witness->rbegin(), witness->rbegin() + std::ssize(parts));
  witness->resize(witness->size() - parts.size());
  witness->push_back(describe(split, way, shown));
  return witness;
}

std::optional<Usefulness::Witness> Usefulness::search(std::vector<Row> given, Row query,
                                                      std::vector<Type> types) {
  const auto matches_all = [](const Row& row) { return std::ranges::count(row, nullptr) == std::ssize(row); };
  if (gave_up() || std::ranges::any_of(given, matches_all)) return std::nullopt;
  if (query.empty()) return Witness{};
  std::vector<Row> rows;
  std::vector<Row> queries;
  for (Row& row : given) flatten(std::move(row), rows);
  flatten(std::move(query), queries);
  std::vector<const Pattern*> heads;
  for (const std::vector<Row>* group : {&rows, &queries})
    for (const Row& row : *group)
      if (row.back()) heads.push_back(row.back());
  const Split split = split_of(types.back(), heads);

  std::vector<const Row*> wildcards;
  NamedWays by_way;
  for (const Row& row : rows) {
    if (!row.back())
      wildcards.push_back(&row);
    else
      for (const auto& [first, last] : ways_of(split, *row.back()))
        for (std::size_t way = first; way < last && ++steps_ <= limits::exhaustiveness_steps; ++way)
          by_way[way].push_back(&row);
  }
  for (Row& each : queries) {
    if (each.back() && each.back()->kind == PatternKind::literal) each.back() = nullptr;
    for (const std::size_t way : ways_to_try(split, each.back(), by_way)) {
      std::vector<const Row*> candidates = by_way.lookup(way);
      candidates.insert(candidates.end(), wildcards.begin(), wildcards.end());
      if (std::optional<Witness> witness = search_way(split, way, candidates, each, types)) return witness;
    }
  }
  return std::nullopt;
}

} // namespace collet::sema
