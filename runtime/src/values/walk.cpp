#include "collet/detail/values/structure.hpp"

#include <algorithm>
#include <vector>

namespace collet::detail {

/// While one exists, the walk counts its levels afresh and postpones what lies too deep.
struct Walk::WorkList {
  struct Part {
    void (*step)();
    const void* first;
    const void* second;
    u64 state;
  };

  explicit WorkList(Walk& owner) : walk(owner) {
    walk.work_list_ = this;
    walk.depth_ = 0;
  }
  WorkList(const WorkList&) = delete;
  WorkList& operator=(const WorkList&) = delete;
  ~WorkList() {
    walk.work_list_ = nullptr;
    walk.depth_ = max_walk_depth;
  }

  template <class Step> void postpone(Step step, const void* first, const void* second, u64 state) {
    parts.push_back({reinterpret_cast<void (*)()>(step), first, second, state});
  }

  /// Gives each part to `run`, in the order in which a walk by recursion would have come to them.
  template <class Step, class Run> void drain(Run run) {
    while (!parts.empty()) {
      const Part part = parts.back();
      parts.pop_back();
      earlier = parts.size();
      run(reinterpret_cast<Step>(part.step), part);
      std::reverse(parts.begin() + static_cast<std::ptrdiff_t>(earlier), parts.end());
    }
  }

  /// Forgets all parts but those that the running one has postponed.
  void forget_earlier() {
    parts.erase(parts.begin(), parts.begin() + static_cast<std::ptrdiff_t>(std::exchange(earlier, 0)));
  }

  Walk& walk;
  std::vector<Part> parts;
  usize earlier = 0;
};

int Comparer::from_work_list(Step step, const void* left, const void* right) {
  if (work_list_ != nullptr) {
    work_list_->postpone(step, left, right, compares_keys_ ? 1 : 0);
    return 0;
  }
  const bool compared_keys = compares_keys_;
  WorkList list(*this);
  from_work_list(step, left, right);
  int result = 0;
  list.drain<Step>([&](Step next, const WorkList::Part& part) {
    compares_keys_ = part.state != 0;
    // A difference decides, unless there is one in a part that was postponed on the way to it.
    if (const int order = next(*this, part.first, part.second); order != 0) {
      result = order;
      list.forget_earlier();
    }
  });
  compares_keys_ = compared_keys;
  return result;
}

void Cloner::from_work_list(Step step, void* copy, const void* original) {
  if (work_list_ != nullptr) return work_list_->postpone(step, copy, original, 0);
  WorkList list(*this);
  list.postpone(step, copy, original, 0);
  list.drain<Step>([&](Step next, const WorkList::Part& part) {
    next(*this, const_cast<void*>(part.first), part.second);
  });
}

void Hasher::from_work_list(Step step, const void* value) {
  if (work_list_ != nullptr) {
    work_list_->postpone(step, value, nullptr, state_);
    return add(1);
  }
  WorkList list(*this);
  from_work_list(step, value);
  list.drain<Step>([&](Step next, const WorkList::Part& part) {
    const u64 outer = std::exchange(state_, part.state);
    next(*this, part.first);
    set_aside(outer);
  });
}

void Printer::from_work_list(Show show, const void* value) {
  // `second` tells whether the part is inside brackets, and `state` where its text belongs.
  if (work_list_ != nullptr)
    return work_list_->postpone(show, value, brackets_ != 0 ? this : nullptr, text_.len());
  // The text of a part has a gap for each part that it postponed. What follows a gap waits in `rest`, which
  // is a stack, and a part without a step stands for that many of its last bytes.
  StringBuilder whole = std::move(text_);
  std::vector<char> rest;
  std::vector<WorkList::Part> postponed;
  WorkList list(*this);
  from_work_list(show, value);
  const usize outer_brackets = brackets_;
  list.drain<Show>([&](Show next, const WorkList::Part& part) {
    if (next == nullptr) {
      whole.append(rest.data() + (rest.size() - part.state), part.state);
      return rest.resize(rest.size() - part.state);
    }
    brackets_ = part.second != nullptr ? 1 : 0;
    text_.clear();
    next(*this, part.first);
    postponed.assign(list.parts.begin() + static_cast<std::ptrdiff_t>(list.earlier), list.parts.end());
    list.parts.resize(list.earlier);
    usize end = text_.len();
    for (auto gap = postponed.rbegin(); gap != postponed.rend(); end = gap++->state) {
      rest.insert(rest.end(), text_.data() + gap->state, text_.data() + end);
      list.parts.push_back({nullptr, nullptr, nullptr, end - gap->state});
      list.parts.push_back(*gap);
    }
    list.earlier = list.parts.size();
    whole.append(text_.data(), end);
  });
  brackets_ = outer_brackets;
  text_ = std::move(whole);
}

} // namespace collet::detail
