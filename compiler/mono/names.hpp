#pragma once

#include "mono/program.hpp"

namespace collet::mono {

/// A few words for an instance's name, such as `_Vec_i32`.
std::string name_suffix(std::span<const Type> arguments);

/// Names every entity, gives it an owner, and sorts the tables.
///
/// A name is that of the declaration, with words for the type arguments. Where several want one name, a
/// declaration of the entry module keeps it, another declaration takes its module's name too, and an instance
/// takes a hash of what it is.
void give_names(Program& program);

} // namespace collet::mono
