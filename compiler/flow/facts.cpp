#include "flow/facts.hpp"

#include <bit>

namespace collet::flow {
namespace {

constexpr unsigned subject_bits = 32;
/// Uniting smaller sets is cheaper than remembering the result.
constexpr std::uint32_t remembered_size = 24;

std::uint64_t key_of(Relation relation, std::uint32_t subject) {
  return static_cast<std::uint64_t>(relation) << subject_bits | subject;
}

} // namespace

FactSet Facts::add(Node node) {
  nodes_.push_back(node);
  return static_cast<FactSet>(nodes_.size() - 1);
}

/// The union of two sets whose ranges do not meet.
FactSet Facts::join(FactSet left, FactSet right) {
  if (nodes_[left].low > nodes_[right].low) std::swap(left, right);
  const std::uint64_t low = nodes_[left].low;
  const auto width = static_cast<std::uint32_t>(std::bit_width(low ^ nodes_[right].low));
  return add({low >> width << width, left, right, nodes_[left].size + nodes_[right].size, width});
}

FactSet Facts::rebuild(FactSet set, FactSet left, FactSet right) {
  const Node node = nodes_[set];
  if (left == node.left && right == node.right) return set;
  if (left == 0 || right == 0) return left == 0 ? right : left;
  return add({node.low, left, right, nodes_[left].size + nodes_[right].size, node.width});
}

FactSet Facts::erase(FactSet set, std::uint64_t low, unsigned width) {
  if (set == 0) return 0;
  const Node node = nodes_[set];
  if (node.width <= width) return (node.low ^ low) >> width == 0 ? 0 : set;
  if (!node.covers(low)) return set;
  return node.is_right(low) ? rebuild(set, node.left, erase(node.right, low, width))
                            : rebuild(set, erase(node.left, low, width), node.right);
}

FactSet Facts::details(FactSet set, Relation relation, std::uint32_t subject) const {
  const std::uint64_t key = key_of(relation, subject);
  const Node* node = &nodes_[set];
  while (node->width != 0 && node->covers(key))
    node = &nodes_[node->is_right(key) ? node->right : node->left];
  return node->width == 0 && node->low == key ? node->left : 0;
}

FactSet Facts::subject_leaf(std::uint64_t key, FactSet details) {
  return details == 0 ? 0 : add({key, details, 0, nodes_[details].size, 0});
}

/// The subject is in the set.
FactSet Facts::replace_details(FactSet set, std::uint64_t key, FactSet details) {
  const Node node = nodes_[set];
  if (node.width == 0) return subject_leaf(key, details);
  return node.is_right(key) ? rebuild(set, node.left, replace_details(node.right, key, details))
                            : rebuild(set, replace_details(node.left, key, details), node.right);
}

FactSet Facts::with(FactSet set, Fact fact) {
  return unite_nodes(set, subject_leaf(key_of(fact.relation, fact.subject), add({fact.detail, 0, 0, 1, 0})));
}

FactSet Facts::with_details_of(FactSet set, Relation relation, std::uint32_t from, std::uint32_t to) {
  return unite_nodes(set, subject_leaf(key_of(relation, to), details(set, relation, from)));
}

FactSet Facts::without(FactSet set, Fact fact) {
  const FactSet before = details(set, fact.relation, fact.subject);
  const FactSet after = erase(before, fact.detail, 0);
  return after == before ? set : replace_details(set, key_of(fact.relation, fact.subject), after);
}

FactSet Facts::without(FactSet set, Relation relation, std::uint32_t subject) {
  return erase(set, key_of(relation, subject), 0);
}

FactSet Facts::without(FactSet set, Relation relation) {
  return erase(set, key_of(relation, 0), subject_bits);
}

FactSet Facts::unite(FactSet left, FactSet right) {
  if (left == right || nodes_[left].size < remembered_size || nodes_[right].size < remembered_size)
    return unite_nodes(left, right);
  const std::uint64_t pair = std::uint64_t{left} << 32U | right;
  if (const auto found = unions_.find(pair); found != unions_.end()) return found->second;
  const FactSet result = unite_nodes(left, right);
  unions_.try_emplace(pair, result);
  return result;
}

FactSet Facts::unite_nodes(FactSet left, FactSet right) {
  if (left == right || right == 0) return left;
  if (left == 0) return right;
  const Node first = nodes_[left];
  const Node second = nodes_[right];
  if (first.width == second.width && first.low == second.low) {
    if (first.width == 0) {
      const FactSet both = unite(first.left, second.left);
      if (both == first.left) return left;
      return both == second.left ? right : subject_leaf(first.low, both);
    }
    const FactSet lower = unite(first.left, second.left);
    const FactSet upper = unite(first.right, second.right);
    // Sharing all of `right` makes later unions with its descendants cheap.
    const std::uint32_t size = nodes_[lower].size + nodes_[upper].size;
    return size == second.size && size != first.size ? right : rebuild(left, lower, upper);
  }
  if (first.width > second.width && first.covers(second.low))
    return first.is_right(second.low) ? rebuild(left, first.left, unite(first.right, right))
                                      : rebuild(left, unite(first.left, right), first.right);
  if (second.width > first.width && second.covers(first.low))
    return second.is_right(first.low) ? rebuild(right, second.left, unite(second.right, left))
                                      : rebuild(right, unite(second.left, left), second.right);
  return join(left, right);
}

const Facts::Node* Facts::lower_bound(FactSet set, std::uint64_t key) const {
  if (set == 0) return nullptr;
  const Node& node = nodes_[set];
  if (key > node.low && !node.covers(key)) return nullptr;
  if (node.width == 0) return &node;
  const Node* found = lower_bound(node.left, key);
  return found ? found : lower_bound(node.right, key);
}

bool Facts::contains(FactSet set, Fact fact) const {
  return first(set, fact.relation, fact.subject, fact.detail) == fact.detail;
}

std::optional<Fact> Facts::next(FactSet set, Relation relation, std::uint32_t subject) const {
  const Node* leaf = lower_bound(set, key_of(relation, subject));
  if (!leaf || leaf->low >> subject_bits != static_cast<std::uint64_t>(relation)) return std::nullopt;
  return Fact{relation, static_cast<std::uint32_t>(leaf->low),
              static_cast<std::uint32_t>(lower_bound(leaf->left, 0)->low)};
}

std::optional<std::uint32_t> Facts::first(FactSet set, Relation relation, std::uint32_t subject,
                                          std::uint32_t least) const {
  const Node* leaf = lower_bound(details(set, relation, subject), least);
  return leaf ? std::optional(static_cast<std::uint32_t>(leaf->low)) : std::nullopt;
}

} // namespace collet::flow
