#pragma once

// Whether some value matches one pattern and none of a list of others (Maranget, "Warnings for pattern
// matching").

#include "sema/tree.hpp"

namespace collet::sema {

class Usefulness {
public:
  Usefulness(Types& types, const Prelude& prelude) : types_(types), prelude_(prelude) {}

  /// Such a value, written as a pattern. A null `query` is a wildcard.
  std::optional<std::string> example(const std::vector<const Pattern*>& others, const Pattern* query,
                                     Type type);
  /// The search took too many steps, and its answers mean nothing.
  [[nodiscard]] bool gave_up() const;

private:
  /// Patterns for the parts of a value that are still to be looked at, the next one last. Null is a wildcard.
  using Row = std::vector<const Pattern*>;
  /// The rows that name each way, for only those ways that some row names.
  using NamedWays = llvm::SmallDenseMap<std::size_t, std::vector<const Row*>, 8>;
  using Witness = std::vector<std::string>;

  /// The ways to make a value of one type, numbered, as finely as the patterns at hand tell them apart.
  struct Split {
    Type type = nullptr;
    std::size_t count = 0;
    std::vector<Wide> starts;     ///< of a countable type: where each way begins
    std::span<const Type> errors; ///< of a set: each way's member
    std::size_t before = 0; ///< of a list: the last way stands for all longer lists, seen from both ends
    std::size_t after = 0;
    bool is_opaque = false; ///< only a wildcard covers it
  };

  std::optional<Witness> search(std::vector<Row> rows, Row query, std::vector<Type> types);
  std::optional<Witness> search_way(const Split& split, std::size_t way, const std::vector<const Row*>& rows,
                                    const Row& query, std::vector<Type> types);
  std::vector<std::size_t> ways_to_try(const Split& split, const Pattern* query, const NamedWays& named);
  void flatten(Row row, std::vector<Row>& into);
  Split split_of(Type type, const std::vector<const Pattern*>& heads);
  /// The ways that a pattern covers, as ranges.
  std::vector<std::pair<std::size_t, std::size_t>> ways_of(const Split& split, const Pattern& pattern);
  std::vector<FieldType> parts_of(const Split& split, std::size_t way);
  [[nodiscard]] std::size_t length_of(const Split& split, std::size_t way) const;
  bool is_possible(const Split& split, std::size_t way);
  std::string describe(const Split& split, std::size_t way, const std::vector<std::string>& parts);

  Types& types_;
  const Prelude& prelude_;
  std::size_t steps_ = 0;
};

} // namespace collet::sema
