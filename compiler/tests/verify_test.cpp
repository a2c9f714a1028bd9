// Each test breaks correct IR in one way, as a faulty stage might, and expects the verifier to say so.

#include "driver/files.hpp"
#include "frontend/modules.hpp"
#include "ir/lower.hpp"
#include "ir/parts.hpp"
#include "ir/verify.hpp"

#include <gtest/gtest.h>

namespace collet::ir {
namespace {

constexpr std::string_view source = R"(
error Boom {}
function risky() -> i32 error Boom { err Boom {} }
function change(n: i32, inout items: Vec<i32>) {}
function subject(borrow fixed: Vec<i32>, inout items: Vec<i32>) error Boom {
    var n = 1
    change(n, inout items)
    { const inner = 2 }
    loop { break }
    defer println("end")
    scope parallel {
        const value = check risky()
        task.yield()
        shield { n = value }
    }
}
)";

class Verify : public testing::Test {
protected:
  void SetUp() override {
    driver::DiskReader reader;
    frontend::ModuleRequest request;
    request.entry_path = "main.fe";
    request.entry_bytes = source;
    request.standard_folder = COLLET_STANDARD_FOLDER;
    modules_ = frontend::load_modules(request, reader, sources_, arena_, diagnostics_);
    checked_ = sema::Analyser().analyse(modules_.all, {modules_.prelude, modules_.entry}, diagnostics_);
    program_ = lower(*checked_, Bodies::kept, [](std::span<Function* const>) {});
    for (Function& each : program_.functions)
      if (each.source->name == "subject" && each.origin == Origin::declared) function_ = &each;
    ASSERT_EQ(diagnostics_.error_count(), 0U);
    ASSERT_EQ(breach(), "");
  }

  /// The first of its kind for which `wanted` holds.
  template <class T, class Wanted> T& find(Wanted wanted) {
    T* found = nullptr;
    for_each_statement(*function_->body, [&](Statement& each) {
      if (T* candidate = each.get<T>(); !found && candidate && wanted(*candidate)) found = candidate;
    });
    if (!found) throw std::logic_error("the subject lacks that statement");
    return *found;
  }
  template <class T> T& find() {
    return find<T>([](const T&) { return true; });
  }
  Evaluate& call_of(std::string_view name) {
    return find<Evaluate>(
        [&](const Evaluate& each) { return each.value.callee.function->source->name == name; });
  }
  [[nodiscard]] LocalId local(std::string_view name) const {
    const std::vector<Local>& locals = function_->locals;
    return static_cast<LocalId>(std::ranges::find(locals, name, &Local::name) - locals.begin());
  }

  [[nodiscard]] std::string breach() const {
    Diagnostics found;
    verify(program_, found);
    if (found.error_count() == 0) return "";
    const std::string message = found.sorted().front().message;
    return message.substr(message.find(": ") + 2);
  }

  Sources sources_;
  Arena arena_;
  Diagnostics diagnostics_;
  frontend::Modules modules_;
  std::shared_ptr<sema::Program> checked_;
  Program program_;
  Function* function_ = nullptr;
};

TEST_F(Verify, ChangeThroughASharedRoot) {
  call_of("change").value.operands[1].place.local = local("fixed");
  EXPECT_EQ(breach(), "nothing changes through a shared root or a constant");
}

TEST_F(Verify, MoveThroughASharedRoot) {
  Operand& operand = call_of("change").value.operands[1];
  operand.place.local = local("fixed");
  operand.use = Use::move;
  EXPECT_EQ(breach(), "only a whole local that owns its value is moved");
}

TEST_F(Verify, OperandThatIsReadLate) {
  call_of("change").value.operands[0].place.local = local("n");
  EXPECT_EQ(breach(), "an operation that moves or changes a variable copies none");
}

TEST_F(Verify, OperandOfAnotherType) {
  call_of("change").value.operands[0].type = checked_->types.boolean;
  EXPECT_EQ(breach(), "an operand has the type of its place");
}

TEST_F(Verify, ArgumentInTheWrongMode) {
  call_of("change").value.operands[1].use = Use::borrow;
  EXPECT_EQ(breach(), "an argument is passed as its parameter says");
}

TEST_F(Verify, LocalOutsideItsBlock) {
  find<Assign>().value.operands[0].place.local = local("inner");
  EXPECT_EQ(breach(), "a local is used only where it lives");
}

TEST_F(Verify, JumpToABlockThatHasEnded) {
  find<Jump>().target = &find<Nested>();
  EXPECT_EQ(breach(), "a jump stays within its target and its defer");
}

TEST_F(Verify, ExitThatSkipsADefer) {
  find<Return>().cleanup = nullptr;
  EXPECT_EQ(breach(), "an exit runs the cleanup around it, innermost first");
}

TEST_F(Verify, WaitWithoutItsExit) {
  call_of("yield").exits = {};
  EXPECT_EQ(breach(), "a wait has an exit for cancellation, unless it is shielded");
}

TEST_F(Verify, ShieldThatHoldsOffAFailure) {
  find<Await>().exits = {};
  EXPECT_EQ(breach(), "the use of a task's value has an exit for its failure");
}

} // namespace
} // namespace collet::ir
