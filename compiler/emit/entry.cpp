#include "emit/entry.hpp"

#include "emit/expression.hpp"

namespace collet::emit {
namespace {

/// Writes a coroutine's body that calls `main` or a test. It gets its capabilities, and `arguments` if it
/// asks.
void write_root_call(Unit& unit, const ir::Function& function, bool gives_status, Code& code) {
  const Instance& instance = unit.instance(function);
  std::vector<std::string> arguments;
  for (ir::LocalId local = 0; local < function.parameter_count; ++local) {
    const Type type = function.locals[local].type;
    arguments.push_back(type->is(sema::TypeKind::view) ? "arguments" : unit.table.spell(type) + "{}");
  }
  std::string value = instance.qualified_name() + "(" + comma_list(arguments) + ")";
  const bool has_status = gives_status && !is_empty(instance.result);
  if (instance.convention != Convention::plain) {
    if (instance.convention == Convention::async) value = fmt::format("co_await {}.at(nullptr)", value);
    code.line("auto outcome = {};", value);
    code.write("if (!outcome.is_ok()) co_return rt::fail(std::move(outcome.error));");
    value = "outcome.value";
  } else if (!has_status) {
    code.write(value + ";");
  }
  if (gives_status)
    code.line("co_return rt::Result<i32>::ok({});", has_status ? "static_cast<i32>(" + value + ")" : "0");
  else
    code.write("co_return rt::Result<rt::Unit>::ok({});");
}

void write_main(const std::string& call, Code& code) {
  code.open("int main(int argc, char** argv)");
  code.line("return collet::detail::{};", call);
  code.close();
}

} // namespace

Entry program_entry(Unit& unit) {
  Entry entry;
  const std::string name = unit.names.claim_function("run_program");
  entry.inner.open(
      fmt::format("rt::Async<i32> {}([[maybe_unused]] rt::View<const rt::String> arguments)", name));
  write_root_call(unit, *unit.program.main, true, entry.inner);
  entry.inner.close();
  write_main(fmt::format("run_main(argc, argv, &collet::generated::app::{})", name), entry.outer);
  return entry;
}

Entry test_entry(Unit& unit) {
  Entry entry;
  std::vector<std::string> cases;
  for (const ir::Function* test : unit.program.tests) {
    const std::string name = unit.names.claim_function("run_" + unit.instance(*test).name);
    entry.inner.open(fmt::format("rt::Async<rt::Unit> {}()", name));
    write_root_call(unit, *test, false, entry.inner);
    entry.inner.close();
    entry.inner.blank();
    cases.push_back(
        fmt::format("{{{}, {}, &{}}},", quoted(test->source->name), unit.site(test->source->span), name));
  }
  std::string table = "nullptr";
  if (!cases.empty()) {
    const std::string name = unit.names.claim_type("test_cases");
    entry.inner.open(fmt::format("const rt::TestCase {}[] =", name));
    for (std::string& line : cases) entry.inner.write(std::move(line));
    entry.inner.close(";");
    table = "collet::generated::app::" + name;
  }
  write_main(fmt::format("run_tests(argc, argv, {}, {})", table, cases.size()), entry.outer);
  unit.dependencies.headers.emplace_back("collet/detail/testing.hpp");
  return entry;
}

} // namespace collet::emit
