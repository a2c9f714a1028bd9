// Tuples of up to twelve items, as aggregates with the fields `item0`, `item1` and so on.
#pragma once

#include "collet/detail/values/structure.hpp"

namespace collet::detail {

template <class... Items> struct Tuple;

// COLLET_ITEMS_n(each, last) applies `each` to the positions before n - 1, and `last` to that one.
#define COLLET_ITEMS_1(each, last) last(0)
#define COLLET_ITEMS_2(each, last) COLLET_ITEMS_1(each, each) last(1)
#define COLLET_ITEMS_3(each, last) COLLET_ITEMS_2(each, each) last(2)
#define COLLET_ITEMS_4(each, last) COLLET_ITEMS_3(each, each) last(3)
#define COLLET_ITEMS_5(each, last) COLLET_ITEMS_4(each, each) last(4)
#define COLLET_ITEMS_6(each, last) COLLET_ITEMS_5(each, each) last(5)
#define COLLET_ITEMS_7(each, last) COLLET_ITEMS_6(each, each) last(6)
#define COLLET_ITEMS_8(each, last) COLLET_ITEMS_7(each, each) last(7)
#define COLLET_ITEMS_9(each, last) COLLET_ITEMS_8(each, each) last(8)
#define COLLET_ITEMS_10(each, last) COLLET_ITEMS_9(each, each) last(9)
#define COLLET_ITEMS_11(each, last) COLLET_ITEMS_10(each, each) last(10)
#define COLLET_ITEMS_12(each, last) COLLET_ITEMS_11(each, each) last(11)

#define COLLET_PARAMETER(position) class Item##position
#define COLLET_PARAMETER_AND(position) class Item##position,
#define COLLET_ARGUMENT(position) Item##position
#define COLLET_ARGUMENT_AND(position) Item##position,
#define COLLET_FIELD(position) Item##position item##position = Item##position();
#define COLLET_VISIT(position) visitor.field(nullptr, self.item##position...);

#define COLLET_TUPLE(items)                                                                                  \
  template <items(COLLET_PARAMETER_AND, COLLET_PARAMETER)>                                                   \
  struct Tuple<items(COLLET_ARGUMENT_AND, COLLET_ARGUMENT)> {                                                \
    items(COLLET_FIELD, COLLET_FIELD) template <class Visitor, class... Self>                                \
    static void visit(Visitor& visitor, Self&... self) {                                                     \
      visitor.record(nullptr);                                                                               \
      items(COLLET_VISIT, COLLET_VISIT)                                                                      \
    }                                                                                                        \
  }

COLLET_TUPLE(COLLET_ITEMS_1);
COLLET_TUPLE(COLLET_ITEMS_2);
COLLET_TUPLE(COLLET_ITEMS_3);
COLLET_TUPLE(COLLET_ITEMS_4);
COLLET_TUPLE(COLLET_ITEMS_5);
COLLET_TUPLE(COLLET_ITEMS_6);
COLLET_TUPLE(COLLET_ITEMS_7);
COLLET_TUPLE(COLLET_ITEMS_8);
COLLET_TUPLE(COLLET_ITEMS_9);
COLLET_TUPLE(COLLET_ITEMS_10);
COLLET_TUPLE(COLLET_ITEMS_11);
COLLET_TUPLE(COLLET_ITEMS_12);

} // namespace collet::detail
