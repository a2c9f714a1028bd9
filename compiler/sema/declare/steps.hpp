#pragma once

// The steps of `declare_prelude` and `declare_program`.

#include "sema/declare/declarations.hpp"

#include <llvm/ADT/STLExtras.h>

namespace collet::sema {

/// Those that are being declared.
using TypeDeclarations = llvm::iterator_range<std::deque<TypeDeclaration>::iterator>;

// library_items.cpp
bool find_prelude_types(Declarations& declared, const Module& module);
// signatures.cpp
void register_member(Declarations& declared, Function& function);
// definitions.cpp
void declare_generics(Declarations& declared, Generics& generics, const std::vector<syntax::Name>& written,
                      const std::vector<syntax::Constraint>& constraints);
void resolve_definitions(Declarations& declared, TypeDeclarations types);
// recursive_types.cpp
void reject_infinite_types(Declarations& declared, TypeDeclarations types);
// signatures.cpp
void resolve_signature(Declarations& declared, Function& function);
void validate_signature(Declarations& declared, Function& function);
// library_items.cpp
void find_in_place_twin(Declarations& declared, Function& function);
void find_plain_twins(Declarations& declared, TypeDeclarations types);
bool find_library_items(Declarations& declared, const Module& module);

} // namespace collet::sema
