#pragma once

// The state of the analysis at one point is a set of facts. Sets are immutable and share structure (they are
// Patricia tries), so a block costs what it changes, however many locals the function has. The details of
// each subject are a trie of their own, which another subject can share whole.

#include <llvm/ADT/DenseMap.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace collet::flow {

/// Each fact relates a subject to a detail.
enum class Relation : std::uint8_t {
  moved,   ///< a slot may have been moved by an event
  owed,    ///< a slot may hold a linear value or a handle, made by an event, that nothing has consumed
  held,    ///< an armed `errdefer`, set up by an event, may be going to consume a slot
  holds,   ///< a slot may hold a loan
  held_by, ///< the same, from the loan to the slot; it may linger when `holds` is gone
  shares,  ///< of the subject 0: a slot may hold loans for which there is no `held_by`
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
  void reserve(std::size_t nodes) { nodes_.reserve(nodes); }

  [[nodiscard]] FactSet with(FactSet set, Fact fact);
  [[nodiscard]] FactSet without(FactSet set, Fact fact);
  [[nodiscard]] FactSet without(FactSet set, Relation relation, std::uint32_t subject);
  [[nodiscard]] FactSet without(FactSet set, Relation relation);
  /// Gives the subject `to` all the details of `from` as well, at a cost that does not grow with their
  /// number.
  [[nodiscard]] FactSet with_details_of(FactSet set, Relation relation, std::uint32_t from, std::uint32_t to);
  /// Gives `left` itself if `right` adds nothing to it.
  [[nodiscard]] FactSet unite(FactSet left, FactSet right);

  [[nodiscard]] bool contains(FactSet set, Fact fact) const;
  /// Stands for the details of a subject: equal values are equal details.
  [[nodiscard]] FactSet details(FactSet set, Relation relation, std::uint32_t subject) const;
  /// How many details the subject has.
  [[nodiscard]] std::uint32_t count(FactSet set, Relation relation, std::uint32_t subject) const {
    return nodes_[details(set, relation, subject)].size;
  }
  /// The least fact of the relation, by subject and then detail, from that subject on.
  [[nodiscard]] std::optional<Fact> next(FactSet set, Relation relation, std::uint32_t subject) const;
  /// The least detail of a subject, from `least` on.
  [[nodiscard]] std::optional<std::uint32_t> first(FactSet set, Relation relation, std::uint32_t subject,
                                                   std::uint32_t least = 0) const;

  template <class Visit> void each(FactSet set, Relation relation, std::uint32_t subject, Visit visit) const {
    each_leaf(details(set, relation, subject), visit);
  }

private:
  /// Holds keys from `low` to `low + 2^width - 1`. A leaf has width 0; a branch has two non-empty halves.
  /// A subject's leaf has its details as `left`.
  struct Node {
    std::uint64_t low = 0;
    FactSet left = 0;
    FactSet right = 0;
    std::uint32_t size = 0;
    std::uint32_t width = 0;

    [[nodiscard]] bool covers(std::uint64_t key) const { return (key ^ low) >> width == 0; }
    [[nodiscard]] bool is_right(std::uint64_t key) const { return (key >> (width - 1) & 1U) != 0; }
  };

  template <class Visit> void each_leaf(FactSet set, Visit& visit) const {
    if (set == 0) return;
    const Node node = nodes_[set];
    if (node.width == 0) return visit(static_cast<std::uint32_t>(node.low));
    each_leaf(node.left, visit);
    each_leaf(node.right, visit);
  }

  FactSet subject_leaf(std::uint64_t key, FactSet details);
  FactSet replace_details(FactSet set, std::uint64_t key, FactSet details);
  FactSet add(Node node);
  FactSet join(FactSet left, FactSet right);
  FactSet rebuild(FactSet set, FactSet left, FactSet right);
  FactSet erase(FactSet set, std::uint64_t low, unsigned width);
  FactSet unite_nodes(FactSet left, FactSet right);
  [[nodiscard]] const Node* lower_bound(FactSet set, std::uint64_t key) const;

  std::vector<Node> nodes_{1};
  /// Keeps a block with many predecessors, such as cleanup code, from comparing the same parts again.
  llvm::DenseMap<std::uint64_t, FactSet> unions_;
};

} // namespace collet::flow
