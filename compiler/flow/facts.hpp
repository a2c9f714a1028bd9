#pragma once

// The state of the analysis at one point is a set of facts. Sets are immutable and share structure (they are
// Patricia tries), so a block costs what it changes, however many locals the function has.

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

namespace collet::flow {

/// Each fact relates a subject to a detail.
enum class Relation : std::uint8_t {
  moved,   ///< a slot may have been moved by an event
  owed,    ///< a slot may hold a linear value or a handle, made by an event, that nothing has consumed
  held,    ///< an armed `errdefer`, set up by an event, may be going to consume a slot
  holds,   ///< a slot may hold a loan
  held_by, ///< the same, from the loan to the slot; it may linger when `holds` is gone
  stale,   ///< a loan that a slot held may have been broken by an event
  broken,  ///< the same, naming the loan
  lost,    ///< a handle of a scope may have been dropped unconsumed by an event
};

struct Fact {
  Relation relation = Relation::moved;
  std::uint32_t subject = 0;
  std::uint32_t detail = 0;
};

/// A set in a `Facts`. Equal values are equal sets; 0 is the empty one.
using FactSet = std::uint32_t;

class Facts {
public:
  [[nodiscard]] FactSet with(FactSet set, Fact fact);
  [[nodiscard]] FactSet without(FactSet set, Fact fact);
  [[nodiscard]] FactSet without(FactSet set, Relation relation, std::uint32_t subject);
  [[nodiscard]] FactSet without(FactSet set, Relation relation);
  /// Gives `left` itself if `right` adds nothing to it.
  [[nodiscard]] FactSet unite(FactSet left, FactSet right);

  [[nodiscard]] bool contains(FactSet set, Fact fact) const;
  /// The least fact of the same relation that is not less than `fact`, by subject and then detail.
  [[nodiscard]] std::optional<Fact> next(FactSet set, Fact fact) const;
  /// The least detail of a subject, from `least` on.
  [[nodiscard]] std::optional<std::uint32_t> first(FactSet set, Relation relation, std::uint32_t subject,
                                                   std::uint32_t least = 0) const;

  template <class Visit> void each(FactSet set, Relation relation, std::uint32_t subject, Visit visit) const {
    for (auto detail = first(set, relation, subject); detail;
         detail = first(set, relation, subject, *detail + 1))
      visit(*detail);
  }

private:
  /// Holds keys from `low` to `low + 2^width - 1`. A leaf has width 0; a branch has two non-empty halves.
  struct Node {
    std::uint64_t low = 0;
    FactSet left = 0;
    FactSet right = 0;
    std::uint32_t size = 0;
    std::uint32_t width = 0;

    [[nodiscard]] bool covers(std::uint64_t key) const { return (key ^ low) >> width == 0; }
    [[nodiscard]] bool is_right(std::uint64_t key) const { return (key >> (width - 1) & 1U) != 0; }
  };

  FactSet add(Node node);
  FactSet join(FactSet left, FactSet right);
  FactSet rebuild(FactSet set, FactSet left, FactSet right);
  FactSet erase(FactSet set, std::uint64_t low, unsigned width);
  FactSet unite_nodes(FactSet left, FactSet right);
  [[nodiscard]] const Node* lower_bound(FactSet set, std::uint64_t key) const;

  std::vector<Node> nodes_{1};
  /// Keeps a block with many predecessors, such as cleanup code, from comparing the same parts again.
  std::unordered_map<std::uint64_t, FactSet> unions_;
};

} // namespace collet::flow
