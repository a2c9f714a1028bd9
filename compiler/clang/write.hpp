#pragma once

#include "clang/model.hpp"
#include "clang/protocol.hpp"

#include <cstddef>
#include <map>
#include <string>

namespace collet::foreign {

/// The Collet module that declares the model.
std::string write_module(const Model& model);

/// The mirrors of the model's types, and the declarations of its shims.
std::string write_declarations(const Model& model);

/// The lines that read a header, as C or as C++.
std::string write_inclusion(const WantedHeader& import);

struct Definitions {
  std::string text;
  /// What starts at each of these lines, counted from 1: a shim, or null for anything else.
  std::map<std::size_t, const Function*> shims;
};

/// The headers and the shims. `inclusions` comes from `write_inclusion`.
Definitions write_definitions(const Model& model, const std::string& inclusions);

/// A shim's result type, name and parameters.
std::string shim_signature(const Function& function);
/// Every shim that is declared, but for the classes' own operations.
std::vector<const Function*> all_shims(const Model& model);
bool has_operation(const Entity& entity, Call call);

} // namespace collet::foreign
