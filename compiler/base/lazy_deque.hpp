#pragma once

#include <deque>
#include <iterator>
#include <memory>

namespace collet {

/// A deque for what is mostly empty. Its items keep their addresses, but an empty `std::deque` already takes
/// two allocations and over 600 bytes.
template <class T> class LazyDeque {
  using Items = std::deque<T>;

public:
  [[nodiscard]] bool empty() const { return !items_ || items_->empty(); }
  [[nodiscard]] std::size_t size() const { return items_ ? items_->size() : 0; }
  [[nodiscard]] T& operator[](std::size_t position) { return (*items_)[position]; }
  [[nodiscard]] const T& operator[](std::size_t position) const { return (*items_)[position]; }
  [[nodiscard]] T& back() { return items_->back(); }

  [[nodiscard]] auto begin() { return items_ ? items_->begin() : typename Items::iterator(); }
  [[nodiscard]] auto end() { return items_ ? items_->end() : typename Items::iterator(); }
  [[nodiscard]] auto begin() const { return items_ ? items_->cbegin() : typename Items::const_iterator(); }
  [[nodiscard]] auto end() const { return items_ ? items_->cend() : typename Items::const_iterator(); }
  [[nodiscard]] auto rbegin() { return std::reverse_iterator(end()); }
  [[nodiscard]] auto rend() { return std::reverse_iterator(begin()); }
  [[nodiscard]] auto rbegin() const { return std::reverse_iterator(end()); }
  [[nodiscard]] auto rend() const { return std::reverse_iterator(begin()); }

  T& emplace_back(T item = {}) {
    if (!items_) items_ = std::make_unique<Items>();
    return items_->emplace_back(std::move(item));
  }
  void pop_back() { items_->pop_back(); }

private:
  std::unique_ptr<Items> items_;
};

} // namespace collet
