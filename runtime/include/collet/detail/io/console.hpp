// Standard output, error and input. The text of one call is never mixed with another's.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "collet/detail/values/maybe.hpp"
#include "collet/detail/values/view.hpp"

namespace collet::detail {

void print(const String& text);
void print_line(const String& text);
void print_bytes(View<const u8> bytes);
void print_error(const String& text);
void print_error_line(const String& text);
void flush_standard_output();
bool output_is_terminal();

/// -1 at the end of the input, if it cannot be read, or if it would wait while the program shuts down.
i32 read_input_byte();
Async<Maybe<String>> read_input_line();

} // namespace collet::detail
