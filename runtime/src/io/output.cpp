// The program's prints.
#include "collet/detail/io/console.hpp"
#include "io/system.hpp"
#include "streams/streams.hpp"

#include <unistd.h>

namespace collet::detail {

void print(const String& text) { write_standard_output(as_text(text), ""); }
void print_line(const String& text) { write_standard_output(as_text(text), "\n"); }
void print_bytes(View<const u8> bytes) { write_standard_output(as_text(bytes), ""); }
void print_error(const String& text) { write_standard_error(as_text(text), ""); }
void print_error_line(const String& text) { write_standard_error(as_text(text), "\n"); }
void flush_standard_output() { flush_all_output(); }
bool output_is_terminal() { return isatty(STDOUT_FILENO) == 1; }

} // namespace collet::detail
