// Prints the cheapest way to send a parcel. The concurrent part is in quotes.fe.

#include <quotes.hpp>

#include <charconv>
#include <chrono>
#include <iostream>
#include <optional>
#include <string_view>
#include <vector>

namespace {

std::optional<double> positive_number(std::string_view text) {
  constexpr double largest = 100'000;
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || !(number > 0 && number <= largest))
    return std::nullopt;
  return number;
}

} // namespace

int main(int argc, char** argv) {
  using namespace std::chrono_literals;

  const std::optional<double> kilograms = argc == 3 ? positive_number(argv[1]) : std::nullopt;
  const std::optional<double> kilometres = argc == 3 ? positive_number(argv[2]) : std::nullopt;
  if (!kilograms || !kilometres) {
    std::cerr << "usage: ship KILOGRAMS KILOMETRES (each above 0, and at most 100000)\n";
    return 2;
  }

  // The cheapest carrier is too slow: its request is cancelled after a second.
  const std::vector<quotes::Carrier> carriers{{"Swift", 90, 0ms}, {"Steady", 55, 0ms}, {"Snail", 20, 1h}};
  collet::Runtime runtime;
  const auto quote = quotes::cheapest(runtime, {*kilograms, *kilometres}, carriers, 1s);

  if (const auto* heavy = quote.error_if<quotes::TooHeavy>()) {
    std::cerr << "no carrier takes more than " << heavy->limit << " kg\n";
    return 1;
  }
  if (!quote) {
    std::cerr << "no price: " << quote.message() << "\n";
    return 1;
  }
  std::cout << quote->carrier << ": " << quote->cents << " cents\n";
}
