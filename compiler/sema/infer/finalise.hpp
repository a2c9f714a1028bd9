#pragma once

// The end of inference: every placeholder gives way to what it stands for. It needs the effects of the whole
// program solved. No later stage sees an unfinished type.

#include "sema/declare/declarations.hpp"

namespace collet::sema {

void finalise_signatures(Program& program);
void finalise_body(Declarations& declared, Function& function);

} // namespace collet::sema
