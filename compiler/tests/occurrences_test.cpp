// The index from names to their declarations, which no command shows.

#include "driver/files.hpp"
#include "frontend/modules.hpp"
#include "sema/program.hpp"

#include <gtest/gtest.h>

namespace collet::sema {
namespace {

constexpr std::string_view source = R"(
type Shape = | Dot | Square { side: i32 }
const LIMIT = 3
function broken() { const = }
function Shape.area(self) -> i32 { match self { Dot -> 0, Square { side } -> side * LIMIT } }
function first<Item>(items: View<Item>) -> Item where Item is Copy { items[0] }
function main() {
    const shape = Square { side: 2 }
    const measure = function() -> i32 { shape.area() }
    { const shape = 1; println("{}", shape + first([measure()])) }
}
)";

class Index : public testing::Test {
protected:
  void SetUp() override {
    driver::DiskReader reader;
    frontend::ModuleRequest request;
    request.entry_path = "main.fe";
    request.entry_bytes = source;
    request.standard_folder = COLLET_STANDARD_FOLDER;
    modules_ = frontend::load_modules(request, reader, sources_, arena_, diagnostics_);
    program_ =
        Analyser().analyse(modules_.all, {modules_.prelude, modules_.entry, false, true}, diagnostics_);
    start_ = program_->main->span.begin - static_cast<std::uint32_t>(source.find("main()"));
  }

  /// Whether the name that `use` starts with stands for the one that `declaration` starts with.
  [[nodiscard]] bool leads(std::string_view use, SymbolKind kind, std::string_view declaration) const {
    return std::ranges::any_of(program_->occurrences.at(position(use)), [&](const Occurrence& each) {
      return each.kind == kind && each.declaration.begin == position(declaration);
    });
  }

  [[nodiscard]] std::uint32_t position(std::string_view text) const {
    return start_ + static_cast<std::uint32_t>(source.find(text));
  }

  Sources sources_;
  Arena arena_;
  Diagnostics diagnostics_;
  frontend::Modules modules_;
  std::shared_ptr<Program> program_;
  std::uint32_t start_ = 0;
};

TEST_F(Index, LeadsToDeclarationsInSpiteOfASyntaxError) {
  EXPECT_EQ(diagnostics_.error_count(), 1U);
  EXPECT_TRUE(leads("Shape.area", SymbolKind::type, "Shape ="));
  EXPECT_TRUE(leads("Dot ->", SymbolKind::variant, "Dot |"));
  EXPECT_TRUE(leads("LIMIT }", SymbolKind::constant, "LIMIT ="));
  EXPECT_TRUE(leads("Item is", SymbolKind::type_parameter, "Item>("));
  EXPECT_TRUE(leads("area()", SymbolKind::function, "area(self"));
  EXPECT_TRUE(leads("first([", SymbolKind::function, "first<"));
  EXPECT_TRUE(leads("side: 2", SymbolKind::field, "side: i32"));
}

TEST_F(Index, FollowsCapturesAndShadowing) {
  EXPECT_TRUE(leads("shape.area", SymbolKind::variable, "shape = Square"));
  EXPECT_TRUE(leads("shape +", SymbolKind::variable, "shape = 1"));
  EXPECT_FALSE(leads("shape +", SymbolKind::variable, "shape = Square"));
}

TEST_F(Index, HasBothMeaningsOfAShorthandField) {
  EXPECT_TRUE(leads("side } ->", SymbolKind::field, "side: i32"));
  EXPECT_TRUE(leads("side * ", SymbolKind::variable, "side } ->"));
  EXPECT_TRUE(program_->occurrences.at(position("match")).empty());
}

} // namespace
} // namespace collet::sema
