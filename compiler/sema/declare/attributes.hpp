#pragma once

#include "base/diagnostic.hpp"
#include "sema/library.hpp"
#include "syntax/file.hpp"

namespace collet::sema {

/// Reports an attribute that does not exist.
Attributes read_attributes(const syntax::Item& item, Diagnostics& diagnostics);

} // namespace collet::sema
