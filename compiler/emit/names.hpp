#pragma once

// Source names as C++ identifiers.

#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

namespace collet::emit {

/// An identifier that is no keyword, macro or reserved name. It is `name` itself if that is one.
std::string public_identifier(std::string_view name);

/// The same for use inside the generated source, which spells a few more names without qualification.
std::string identifier(std::string_view name);

/// Whether the C library declares the name globally, so that no namespace can have it.
bool is_c_library_name(std::string_view name);

/// `stem_2`, `stem_3`…
std::string numbered(const std::string& stem, unsigned attempt);

/// Identifiers that differ from each other.
class NameScope {
public:
  explicit NameScope(std::string (*spell)(std::string_view) = identifier) : spell_(spell) {}

  /// A new identifier close to `wanted`, for which `is_forbidden` is false.
  template <class Predicate> std::string claim(std::string_view wanted, Predicate is_forbidden) {
    const std::string stem = spell_(wanted);
    std::string name = stem;
    // Counting on from the last attempt keeps thousands of claims of one name linear.
    while (has(name) || is_forbidden(name))
      name = numbered(stem, ++attempts_.try_emplace(stem, 1).first->second);
    taken_.insert(name);
    return name;
  }
  std::string claim(std::string_view wanted) {
    return claim(wanted, [](const std::string&) { return false; });
  }
  void release(const std::string& name) { taken_.erase(name); }
  [[nodiscard]] bool has(const std::string& name) const { return taken_.contains(name); }

private:
  std::string (*spell_)(std::string_view);
  std::unordered_set<std::string> taken_;
  std::unordered_map<std::string, unsigned> attempts_;
};

/// The names at namespace scope. Calls are qualified, so only types and variables can be hidden by a local.
/// They are named as they are found, so each of the two kinds avoids all earlier names of the other.
class GlobalNames {
public:
  std::string claim_function(std::string_view wanted);
  std::string claim_type(std::string_view wanted);
  [[nodiscard]] bool is_type(const std::string& name) const { return types_.contains(name); }
  /// Tells of a local or a field.
  void note_inner(const std::string& name) { inner_.insert(name); }

private:
  NameScope scope_;
  std::unordered_set<std::string> functions_, types_, inner_;
};

} // namespace collet::emit
