#include "support.hpp"

#include <cmath>

namespace collet::detail {
namespace {

struct Tree;

struct Leaf {
  static constexpr unsigned tag = 0;
  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&...) {
    visitor.record("Leaf");
  }
};

struct Branch {
  static constexpr unsigned tag = 1;
  Box<Tree> first{};
  Vec<Tree> rest{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Branch");
    visitor.field("first", self.first...);
    visitor.field("rest", self.rest...);
  }
};

struct Tree : Union<Leaf, Branch> {
  using Union::Union;
};

template <unsigned Position> struct Numbered {
  static constexpr unsigned tag = Position;
  String text{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Numbered");
    visitor.field("text", self.text...);
  }
};

template <unsigned... Positions>
Union<Numbered<Positions>...> union_of(std::integer_sequence<unsigned, Positions...>);
using Wide = decltype(union_of(std::make_integer_sequence<unsigned, 20>()));

static_assert(std::is_trivially_copyable_v<Union<Leaf>> && std::is_copy_constructible_v<Wide>);
static_assert(!std::is_copy_constructible_v<Tree> && std::is_nothrow_move_constructible_v<Tree>);
static_assert(sizeof(Maybe<Box<Tree>>) == sizeof(void*) && sizeof(Result<i64>) == 16 && sizeof(String) == 16);

Tree branch(Tree first) { return Branch{Box<Tree>::make(std::move(first)), {}}; }

TEST(Structure, Prints) {
  EXPECT_EQ(shown(Point{1, "a\"\n\x01é"}), R"(Point { x: 1, label: "a\"\n\x01é" })");
  EXPECT_EQ(shown(Tuple<Unit, Char, f64, u8>{{}, U'\'', -std::nan(""), 7}), R"(((), '\'', nan, 7))");
  EXPECT_EQ(shown(Vec<Maybe<i32>>::of(Maybe<i32>::some(1), Maybe<i32>{})), "[Some { value: 1 }, None]");
  EXPECT_EQ(shown(Result<i32>::ok(1)), "ok { value: 1 }");
  EXPECT_EQ(shown(Result<i32, String>::err("no")), R"(err { error: "no" })");
  EXPECT_EQ(shown(branch(Leaf{})), "Branch { first: Leaf, rest: [] }");
  EXPECT_EQ(shown(Array<i32, 0>{}), "[]");
  EXPECT_EQ(shown(Tuple<Tracked, Function<Unit()>>{}), "(<opaque>, <function>)");
}

TEST(Structure, OrdersFieldByField) {
  EXPECT_LT(compare(Point{1, "z"}, Point{2, "a"}), 0);
  EXPECT_GT(compare(Point{1, "b"}, Point{1, "a"}), 0);
  EXPECT_LT(compare(Vec<i32>::of(1), Vec<i32>::of(1, 0)), 0);
  EXPECT_LT(compare(Maybe<i32>{}, Maybe<i32>::some(-1)), 0);
  EXPECT_LT(compare(Tree(Leaf{}), branch(Leaf{})), 0);
  EXPECT_GT(compare(std::nan(""), 1e308), 0);
  EXPECT_EQ(hash(0.0), hash(-0.0));
}

TEST(Structure, ClonesAreDeepAndEqual) {
  Tree original = branch(branch(Leaf{}));
  const Tree copy = clone(original);
  EXPECT_TRUE(equal(original, copy));
  EXPECT_EQ(hash(original), hash(copy));
  original.as<Branch>().first.value().as<Branch>().rest.push(Leaf{});
  EXPECT_FALSE(equal(original, copy));
}

TEST(Union, ManyVariantsGoThroughATable) {
  Wide first = Numbered<17>{text_of(std::string(20, 'x'))};
  const Wide second = first;
  EXPECT_TRUE(equal(first, second));
  first = Numbered<3>{"y"};
  EXPECT_TRUE(first.is<Numbered<3>>());
  EXPECT_EQ(shown(first), R"(Numbered { text: "y" })");
  EXPECT_EQ(second.as<Numbered<17>>().text.len(), 20U);
}

TEST(Union, TakesAValueThatItOwns) {
  Tree tree = branch(branch(Leaf{}));
  tree = std::move(tree.as<Branch>().first.value());
  EXPECT_TRUE(equal(tree, branch(Leaf{})));
}

constexpr int long_chain = 1'000'000;

TEST(Drop, LongChainsTakeBoundedStack) {
  struct Link {
    Tracked tracked;
    Box<Link> boxed;
    Vec<Link> listed;
  };
  int drops = 0;
  Link by_box;
  Link by_list;
  Function<int()> by_closure = [] { return 0; };
  for (int count = 0; count < long_chain; ++count) {
    by_box = Link{Tracked(drops), Box<Link>::make(std::move(by_box)), {}};
    by_list = Link{Tracked(drops), {}, Vec<Link>::of(std::move(by_list))};
    by_closure = [inner = std::move(by_closure)] { return inner(); };
  }
  drop(by_box);
  drop(by_list);
  drop(by_closure);
  EXPECT_EQ(drops, 2 * long_chain);
}

TEST(Function, CopiesShareTheirCaptures) {
  const String greeting = text_of("a greeting that is not short, ");
  Function<String(const String&)> greet = [greeting](const String& name) { return concat(greeting, name); };
  const auto copy = greet;
  greet = [](const String& name) { return name; };
  EXPECT_EQ(shown(copy("you")), "a greeting that is not short, you");
  EXPECT_EQ(shown(greet("you")), "you");
}

} // namespace
} // namespace collet::detail
