#pragma once

#include <string>
#include <string_view>

namespace collet::foreign {

/// Lays generated C++ out with libFormat. Only white space and `#line` directives change, and every token
/// keeps the source line that the directives gave it.
std::string format_cpp(std::string_view text);

} // namespace collet::foreign
