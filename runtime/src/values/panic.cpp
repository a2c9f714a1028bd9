// Raising and catching panics, and the messages of the checked operations.
#include "collet/detail/values/arithmetic.hpp"
#include "collet/detail/values/error.hpp"
#include "collet/detail/values/format.hpp"

#include <exception>

namespace collet::detail {
namespace {

String text_of(AnyInteger value) {
  return value.is_signed ? to_string(static_cast<i64>(value.bits)) : to_string(value.bits);
}

String text_of(ConversionTarget target) {
  return target.is_char ? String("Char") : format("{}{}", target.is_signed ? "i" : "u", target.bits);
}

const char* operation_name(char operation) {
  switch (operation) {
  case '+': return "addition";
  case '-': return "subtraction";
  case '*': return "multiplication";
  case '/': return "division";
  default: return "negation";
  }
}

[[noreturn]] void panic_does_not_fit(const String& value, ConversionTarget target, Site site) {
  panic(format("overflow in conversion: {} does not fit in {}", value, text_of(target)), site);
}

} // namespace

void panic(String message, Site site) { rethrow(Error::make_panic(std::move(message), site)); }

void rethrow(Error error) { throw Panic{std::move(error)}; }

Error caught() {
  try {
    throw;
  } catch (const Panic& raised) {
    return raised.error;
  } catch (const std::bad_alloc&) {
    return Error::make_panic("out of memory", nullptr);
  } catch (const std::exception& exception) {
    return Error::make_panic(String::from_c_string(exception.what()), nullptr);
  } catch (...) {
    return Error::make_panic("a C++ exception of an unknown type", nullptr);
  }
}

void panic_text(const char* message, Site site) { panic(String::from_c_string(message), site); }

void panic_assertion(const String& message, Site site) {
  panic(message.is_empty() ? String("assertion failed") : concat("assertion failed: ", message), site);
}

void unreachable(Site site) { panic("reached code that should be unreachable", site); }

void panic_index(AnyInteger index, usize length, Site site) {
  panic(format("index out of bounds: the index is {} but the length is {}", text_of(index), length), site);
}

void panic_range(AnyInteger low, AnyInteger high, usize length, Site site) {
  if (low.bits <= length && high.bits < low.bits)
    panic(format("the range {}..{} ends before it starts", text_of(low), text_of(high)), site);
  panic(format("index out of bounds: the range is {}..{} but the length is {}", text_of(low), text_of(high),
               length),
        site);
}

void panic_overflow(char operation, Site site) {
  panic(format("integer overflow in {}", operation_name(operation)), site);
}

void panic_division_by_zero(Site site) { panic("division by zero", site); }

void panic_shift(AnyInteger amount, unsigned bits, Site site) {
  panic(format("overflow in shift: the amount is {} but the type has {} bits", text_of(amount), bits), site);
}

void panic_conversion(AnyInteger value, ConversionTarget target, Site site) {
  panic_does_not_fit(text_of(value), target, site);
}

void panic_float_conversion(f64 value, ConversionTarget target, Site site) {
  panic_does_not_fit(to_string(value), target, site);
}

} // namespace collet::detail
