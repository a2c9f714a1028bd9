#include "sema/types.hpp"

#include "sema/program.hpp"

#include <algorithm>
#include <llvm/ADT/DenseSet.h>
#include <map>

namespace collet::sema {
namespace {

/// A type in the table. With the hash at hand, neither a search nor growth has to read other types.
struct Interned {
  mutable Type type = nullptr; ///< a new entry is pointed at the lasting copy
  unsigned hash = 0;
};

unsigned hash_of(const TypeData& type) {
  auto hash = static_cast<std::size_t>(type.kind) + std::size_t{type.mask} * 32 + type.number * 131;
  const auto mix = [&](std::size_t value) { hash = (hash ^ value) * 0x9E3779B97F4A7C15ULL; };
  mix(std::hash<const void*>{}(type.declaration));
  mix(std::hash<const void*>{}(type.generic));
  for (Type argument : type.arguments) mix(argument->id);
  for (const std::string_view name : type.names) mix(std::hash<std::string_view>{}(name));
  return static_cast<unsigned>(hash >> 32U);
}

/// Compares types by what they say, so that the table finds one that is equal to a new one.
struct ByContent {
  // NOLINTBEGIN(readability-identifier-naming)
  static Interned getEmptyKey() { return {nullptr, 0}; }
  static Interned getTombstoneKey() { return {nullptr, 1}; }
  static unsigned getHashValue(Interned entry) { return entry.hash; }

  static bool isEqual(Interned left, Interned right) {
    if (left.hash != right.hash) return false;
    Type a = left.type;
    Type b = right.type;
    if (a == b || !a || !b) return a == b;
    return a->kind == b->kind && a->scalar == b->scalar && a->is_mutable == b->is_mutable &&
           a->mask == b->mask && a->number == b->number && a->declaration == b->declaration &&
           a->generic == b->generic && a->arguments == b->arguments && a->modes == b->modes &&
           a->names == b->names;
  }
  // NOLINTEND(readability-identifier-naming)
};

TypeData of_kind(TypeKind kind, std::vector<Type> arguments = {}) {
  TypeData data;
  data.kind = kind;
  data.arguments = std::move(arguments);
  return data;
}

void sort_as_set(std::vector<Type>& types) {
  std::ranges::sort(types, {}, &TypeData::id);
  types.erase(std::unique(types.begin(), types.end()), types.end());
}

constexpr std::size_t large_set_size = 16;
constexpr std::uint32_t large_type_size = 32;
constexpr std::size_t scalar_count = 11;
constexpr std::uint32_t saturated_size = 1U << 30U;

struct TypeTables {
  llvm::DenseSet<Interned, ByContent> interned;
  std::vector<Type> plain;                  ///< the declared types without arguments, by declaration
  std::map<std::vector<Type>, Type> unions; ///< of large sets of errors
  std::vector<Type> meanings;               ///< of placeholders, by id
};

} // namespace

struct Types::State : TypeTables {
  Arena before_keep;
  Arena since_keep;
  std::optional<TypeTables> kept;
  std::array<Type, scalar_count> scalars{};

  TypeData& add(TypeData&& data) {
    data.id = static_cast<std::uint32_t>(meanings.size());
    data.has_parameter = data.is(TypeKind::parameter);
    data.has_unknown = data.is(TypeKind::unknown) || data.is(TypeKind::inferred_effects);
    data.has_invalid = data.is(TypeKind::invalid);
    data.size = 1;
    for (Type argument : data.arguments) {
      data.has_parameter |= argument->has_parameter;
      data.has_unknown |= argument->has_unknown;
      data.has_invalid |= argument->has_invalid;
      if (!data.is(TypeKind::errors)) data.size = std::min(saturated_size, data.size + argument->size);
    }
    meanings.push_back(nullptr);
    return *(kept ? since_keep : before_keep).make<TypeData>(std::move(data));
  }
};

Types::Types() : state_(std::make_unique<State>()) {
  invalid = intern(of_kind(TypeKind::invalid));
  never = intern(of_kind(TypeKind::never));
  unit = intern(of_kind(TypeKind::unit));
  boolean = intern(of_kind(TypeKind::boolean));
  character = intern(of_kind(TypeKind::character));
  no_errors = intern(of_kind(TypeKind::errors));
  pure = effects(0, no_errors);
  for (std::size_t i = 0; i < scalar_count; ++i) {
    const auto which = static_cast<Scalar>(i);
    TypeData data = of_kind(which >= Scalar::f32 ? TypeKind::floating : TypeKind::integer);
    data.scalar = which;
    state_->scalars[i] = intern(std::move(data));
  }
}

Types::~Types() = default;

void Types::keep() {
  assert(!state_->kept);
  state_->kept = static_cast<const TypeTables&>(*state_);
}

void Types::forget() {
  if (!state_->kept) return;
  static_cast<TypeTables&>(*state_) = *state_->kept;
  state_->since_keep.clear();
  classes_.clear();
  cloneable_.clear();
  member_indexes_.clear();
  inclusions_.clear();
}

Type Types::intern(TypeData&& data) {
  const auto [entry, is_new] = state_->interned.insert({&data, hash_of(data)});
  if (is_new) entry->type = &state_->add(std::move(data));
  return entry->type;
}

Type Types::scalar(Scalar which) const { return state_->scalars[static_cast<std::size_t>(which)]; }

Type Types::named(const TypeDeclaration* declaration, std::vector<Type> arguments) {
  std::vector<Type>& plain = state_->plain;
  const bool is_plain = arguments.empty();
  if (is_plain && declaration->id < plain.size() && plain[declaration->id]) return plain[declaration->id];
  TypeData data = of_kind(TypeKind::named, std::move(arguments));
  data.declaration = declaration;
  if (!is_plain) return intern(std::move(data));
  if (declaration->id >= plain.size()) plain.resize(declaration->id + 1);
  return plain[declaration->id] = &state_->add(std::move(data));
}

Type Types::tuple(std::vector<Type> items) {
  return items.empty() ? unit : intern(of_kind(TypeKind::tuple, std::move(items)));
}

Type Types::record(std::vector<FieldType> fields) {
  std::ranges::sort(fields, {}, &FieldType::name);
  TypeData data = of_kind(TypeKind::record);
  for (const FieldType& field : fields) {
    data.names.push_back(field.name);
    data.arguments.push_back(field.type);
  }
  return intern(std::move(data));
}

Type Types::array(Type element, std::uint64_t length) {
  TypeData data = of_kind(TypeKind::array, {element});
  data.number = length;
  return intern(std::move(data));
}

Type Types::view(Type element, bool is_mutable) {
  TypeData data = of_kind(TypeKind::view, {element});
  data.is_mutable = is_mutable;
  return intern(std::move(data));
}

Type Types::pointer(Type pointee, bool is_mutable) {
  TypeData data = of_kind(TypeKind::pointer, {pointee});
  data.is_mutable = is_mutable;
  return intern(std::move(data));
}

Type Types::function(std::vector<Type> parameters, std::vector<Mode> modes, Type result, Type effects) {
  TypeData data = of_kind(TypeKind::function, std::move(parameters));
  data.modes = std::move(modes);
  data.arguments.push_back(result);
  data.arguments.push_back(effects);
  return intern(std::move(data));
}

Type Types::errors(const std::vector<Type>& parts) {
  if (parts.empty()) return no_errors;
  if (parts.size() == 1 && parts[0]->is(TypeKind::errors)) return parts[0];
  if (parts.size() == 1) return union_of(parts);
  // A large domain may be given many times over, or get the same few errors added at many places.
  std::vector<Type> distinct = parts;
  sort_as_set(distinct);
  const auto is_large = [](Type part) { return part->arguments.size() > large_set_size; };
  if (std::ranges::none_of(distinct, is_large)) return union_of(distinct);
  Type& known = state_->unions[distinct];
  if (!known) known = union_of(distinct);
  return known;
}

Type Types::union_of(const std::vector<Type>& parts) {
  std::vector<Type> set;
  for (Type part : parts) {
    if (part->is(TypeKind::invalid)) return invalid;
    if (part->is(TypeKind::errors))
      set.insert(set.end(), part->arguments.begin(), part->arguments.end());
    else if (part != never)
      set.push_back(part);
  }
  sort_as_set(set);
  if (set.size() == 1 && !(set[0]->declaration && set[0]->declaration->form == TypeForm::error))
    return set[0];
  return intern(of_kind(TypeKind::errors, std::move(set)));
}

Type Types::without(Type all, Type removed) {
  if (removed->is_empty_set()) return all;
  std::vector<Type> left;
  for (Type member : members(all))
    if (!has_member(removed, member)) left.push_back(member);
  return errors(left);
}

Type Types::passed_on_errors(Type effects) {
  std::vector<Type> passed_on;
  for (Type open : effects->open())
    if (is_effect_parameter(open) && has_member(effects->errors(), open)) passed_on.push_back(open);
  return errors(passed_on);
}

Type Types::effects(EffectMask mask, Type errors, const std::vector<Type>& open) {
  std::vector<Type> flat;
  flat.reserve(open.size() + 1);
  for (Type part : open) {
    if (part->is(TypeKind::effects)) {
      mask |= part->mask;
      flat.insert(flat.end(), part->open().begin(), part->open().end());
    } else {
      flat.push_back(part);
    }
  }
  sort_as_set(flat);
  flat.insert(flat.begin(), errors);
  TypeData data = of_kind(TypeKind::effects, std::move(flat));
  data.mask = mask;
  return intern(std::move(data));
}

Type Types::parameter(const Generic* generic) {
  TypeData data = of_kind(TypeKind::parameter);
  data.generic = generic;
  return intern(std::move(data));
}

Type Types::placeholder(TypeKind kind, std::uint64_t number) {
  TypeData data = of_kind(kind);
  data.number = number;
  return &state_->add(std::move(data));
}

void Types::bind(Type placeholder, Type meaning) { state_->meanings[placeholder->id] = meaning; }

Type Types::resolve_placeholders(Type type) {
  llvm::DenseMap<Type, Type> large;
  return resolve_placeholders(type, large);
}

/// A part may occur twice at every level, so the `large` ones are resolved only once.
Type Types::resolve_placeholders(Type type, llvm::DenseMap<Type, Type>& large) {
  while (type->has_unknown && type->arguments.empty()) {
    Type meaning = state_->meanings[type->id];
    if (!meaning) return type;
    type = meaning;
  }
  if (!type->has_unknown) return type;
  if (Type known = large.lookup(type)) return known;
  Type resolved = map_arguments(type, [&](Type part) { return resolve_placeholders(part, large); });
  if (resolved->size > large_type_size) large[type] = resolved;
  return resolved;
}

Type Types::map_arguments(Type type, llvm::function_ref<Type(Type)> change) {
  llvm::SmallVector<Type, 8> changed;
  for (Type argument : type->arguments) changed.push_back(change(argument));
  if (std::ranges::equal(changed, type->arguments)) return type;
  std::vector<Type> arguments(changed.begin(), changed.end());
  if (type->is(TypeKind::errors)) return errors(arguments);
  if (type->is(TypeKind::effects))
    return effects(type->mask, errors({arguments[0]}), {arguments.begin() + 1, arguments.end()});
  TypeData data = *type;
  data.arguments = std::move(arguments);
  return intern(std::move(data));
}

Type Types::substitute(Type type, std::span<const Type> arguments) {
  if (!type->has_parameter) return type;
  if (type->is(TypeKind::parameter)) {
    Type argument = arguments[type->generic->position];
    return argument->is(TypeKind::effects) ? argument->errors() : argument;
  }
  if (type->is(TypeKind::effects)) {
    std::vector<Type> open;
    for (Type part : type->open())
      open.push_back(part->is(TypeKind::parameter) ? arguments[part->generic->position] : part);
    return effects(type->mask, errors({substitute(type->errors(), arguments)}), open);
  }
  return map_arguments(type, [&](Type part) { return substitute(part, arguments); });
}

} // namespace collet::sema
