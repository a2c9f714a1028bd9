#include "mono/names.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace collet::mono {
namespace {

using sema::TypeKind;

constexpr std::size_t longest_suffix = 40;

/// `spells_errors` is false for a representation, in which one error stands for all sets.
void append_words(Type type, bool spells_errors, std::string& words) {
  if (words.size() > longest_suffix) return;
  if (type->is(TypeKind::effects)) {
    words += type->suspends() ? "_suspending" : type->fails() ? "_failing" : "";
    return;
  }
  if (type->is(TypeKind::errors) && !type->is_empty_set()) {
    // The members are in the order in which the checker met them.
    std::vector<std::string> members(spells_errors ? type->arguments.size() : 0);
    for (std::size_t each = 0; each < members.size(); ++each)
      append_words(type->arguments[each], true, members[each]);
    std::ranges::sort(members);
    for (const std::string& member : members)
      if (words.size() <= longest_suffix) words += member;
    if (!spells_errors) words += "_Error";
    return;
  }
  if (type->is_scalar()) words += "_" + sema::to_string(type);
  if (type->is(TypeKind::named)) words += fmt::format("_{}", type->declaration->name);
  if (type->is(TypeKind::array)) words += "_Array";
  if (type->is(TypeKind::view)) words += "_View";
  for (const Type argument : type->arguments) append_words(argument, spells_errors, words);
}

std::string type_name(Type type, bool spells_errors) {
  if (type->is(TypeKind::record))
    return fmt::format("Record_{:.40}", fmt::format("{}", fmt::join(type->names, "_")));
  std::string words;
  for (const Type argument : type->arguments) append_words(argument, spells_errors, words);
  return std::string(type->declaration->name) + words;
}

/// What tells a type or an entity from others, in every run and whatever else the program holds.
struct Signature {
  std::uint64_t hash = 0;
  const sema::Module* module = nullptr; ///< of the program's own that it mentions, the last by name

  void add(std::uint64_t number) {
    hash = (hash ^ number) * 0x9E3779B97F4A7C15U + 1;
    hash ^= hash >> 29U;
  }
  void add(std::string_view text) {
    for (const char letter : text) add(static_cast<unsigned char>(letter));
    add(text.size());
  }
  void add(const Signature& part) {
    add(part.hash);
    mention(part.module);
  }
  void mention(const sema::Module* other) {
    if (other != nullptr && !other->is_standard && (module == nullptr || module->name < other->name))
      module = other;
  }
};

class Namer {
public:
  explicit Namer(Program& program) : program_(program) {}

  void run();

private:
  struct Claim {
    Entity* entity;
    std::uint64_t hash;
    bool is_declaration; ///< it has no type arguments
  };

  Signature signature_of(Type type);
  Signature signature_of(std::span<const Type> types);
  void claim(Entity& entity, std::string name, const sema::Declaration* declaration, Signature arguments);
  void name(Instance& instance);
  void name(Struct& definition);
  void name(ErrorType& error);
  void name(Converter& converter);
  void name(ContextKey& key);
  template <class Key, class Value> void name_all(Table<Key, Value>& table);
  void find_namesakes();

  Program& program_;
  llvm::DenseMap<Type, Signature> signatures_;
  llvm::DenseMap<const ir::Function*, unsigned> ordinals_;   ///< among the lifted bodies of one function
  llvm::DenseMap<const Entity*, const sema::Module*> homes_; ///< where each is declared
  std::map<std::string, std::vector<Claim>> claims_;
};

Signature Namer::signature_of(Type type) {
  if (const auto known = signatures_.find(type); known != signatures_.end()) return known->second;
  Signature signature;
  for (const auto number : {static_cast<std::uint64_t>(type->kind), static_cast<std::uint64_t>(type->scalar),
                            std::uint64_t{type->is_mutable}, std::uint64_t{type->mask}, type->number})
    signature.add(number);
  for (const sema::Mode mode : type->modes) signature.add(static_cast<std::uint64_t>(mode));
  for (const std::string_view name : type->names) signature.add(name);
  if (type->declaration != nullptr) {
    signature.add(type->declaration->module->name);
    signature.add(type->declaration->name);
    signature.mention(type->declaration->module);
  }
  std::vector<Signature> parts;
  for (const Type argument : type->arguments) parts.push_back(signature_of(argument));
  if (type->is(TypeKind::errors)) std::ranges::sort(parts, {}, &Signature::hash);
  for (const Signature& part : parts) signature.add(part);
  return signatures_[type] = signature;
}

Signature Namer::signature_of(std::span<const Type> types) {
  Signature signature;
  for (const Type type : types) signature.add(signature_of(type));
  return signature;
}

void Namer::claim(Entity& entity, std::string name, const sema::Declaration* declaration,
                  Signature arguments) {
  const bool is_declaration = declaration != nullptr && arguments.hash == 0;
  const sema::Module* home = (declaration != nullptr ? declaration : program_.checked.prelude.maybe)->module;
  homes_[&entity] = home;
  entity.owner = arguments.module != nullptr ? arguments.module : home;
  if (declaration != nullptr && !entity.span.known()) entity.span = declaration->span;
  arguments.add(home->name);
  claims_[std::move(name)].push_back({&entity, arguments.hash, is_declaration});
}

void Namer::name(Instance& instance) {
  const ir::Function& function = *instance.function;
  const sema::Function& source = *function.source;
  std::string name = source.kind == sema::FunctionKind::test ? fmt::format("test_{:.60}", source.name)
                     : source.owner.empty()                  ? std::string(source.name)
                                            : fmt::format("{}_{}", source.owner, source.name);
  name += name_suffix(instance.arguments);
  if (function.origin != ir::Origin::declared) {
    name += function.origin == ir::Origin::closure ? "_closure"
            : function.origin == ir::Origin::task  ? "_task"
                                                   : "_listener";
    if (const unsigned ordinal = ordinals_[&function]; ordinal > 1) name += fmt::format("_{}", ordinal);
  }
  instance.span = function.span;
  claim(instance, std::move(name), &source, signature_of(instance.arguments));
}

void Namer::name(Struct& definition) {
  const Type type = definition.type;
  claim(definition, type_name(type, false), type->declaration,
        type->is(TypeKind::record) ? signature_of(type) : signature_of(type->arguments));
}

void Namer::name(ErrorType& error) {
  if (error.is_for_sends)
    claim(error, "send_errors" + name_suffix({&error.type, 1}), nullptr, signature_of(error.type));
  else
    claim(error, type_name(error.type, true) + "_error", error.type->declaration,
          signature_of(error.type->arguments));
}

void Namer::name(Converter& converter) {
  std::ranges::sort(converter.conversions, {}, [this](const ir::Conversion& each) {
    return std::pair(each.source->declaration->name, signature_of(each.source).hash);
  });
  std::string name = "check";
  Signature signature;
  std::set<Type> payloads;
  for (const ir::Conversion& each : converter.conversions) {
    signature.add(signature_of(each.source));
    if (!ir::is_send_error(each.source))
      name += name_suffix({&each.source, 1});
    else if (payloads.insert(each.source->arguments[0]).second)
      name += "_send" + name_suffix(each.source->arguments);
  }
  claim(converter, name + (converter.declares_cancelled ? "_declared" : ""), nullptr, signature);
}

void Namer::name(ContextKey& key) {
  claim(key, fmt::format("{}_key", key.variable->source->name), key.variable->source, {});
}

template <class Key, class Value> void Namer::name_all(Table<Key, Value>& table) {
  for (Value* entity : table.all) name(*entity);
  for (const auto& [wanted, rivals] : claims_) {
    for (const Claim& each : rivals) {
      Entity& entity = *each.entity;
      if (rivals.size() == 1 || (each.is_declaration && entity.owner == program_.checked.entry))
        entity.name = wanted;
      else if (each.is_declaration)
        entity.name = fmt::format("{}_{}", entity.owner->name, wanted);
      else
        entity.name = fmt::format("{}_{:06x}", wanted, each.hash >> 40U);
    }
  }
  claims_.clear();
  // Spans of different modules would compare in the order in which their files happened to be read.
  std::ranges::sort(table.all, {}, [this](const Entity* entity) {
    const sema::Module* home = homes_.lookup(entity);
    return std::tie(entity->owner->is_standard, entity->owner->name, home->is_standard, home->name,
                    entity->span.begin, entity->name);
  });
}

void Namer::find_namesakes() {
  std::map<std::string_view, unsigned> counts;
  for (const sema::TypeDeclaration& declaration : program_.checked.declarations)
    if (declaration.form == sema::TypeForm::error) ++counts[declaration.spelling()];
  for (ErrorType* error : program_.errors.all)
    error->has_namesake = error->is_for_sends || !error->type->arguments.empty() ||
                          counts[error->type->declaration->spelling()] > 1;
}

void Namer::run() {
  std::map<std::pair<const sema::Function*, ir::Origin>, unsigned> counts;
  for (const ir::Function& function : program_.lowered.functions)
    if (function.origin != ir::Origin::declared)
      ordinals_[&function] = ++counts[{function.source, function.origin}];
  name_all(program_.instances);
  name_all(program_.structs);
  name_all(program_.errors);
  name_all(program_.converters);
  name_all(program_.context_keys);
  find_namesakes();
}

} // namespace

std::string name_suffix(std::span<const Type> arguments) {
  std::string words;
  for (const Type argument : arguments) append_words(argument, true, words);
  return words;
}

void give_names(Program& program) { Namer(program).run(); }

} // namespace collet::mono
