#include "emit/function.hpp"

#include "emit/writer.hpp"

namespace collet::emit {

Writer::Writer(Unit& unit, const Instance& instance, Code& code)
    : subject_(unit, instance), code_(code), folding_(subject_), locals_(subject_, folding_, code),
      exits_(subject_, locals_, code), values_(subject_, folding_, locals_, exits_, code) {}

/// C++ compilers destroy parameters in different orders. Where that shows, they move into locals.
std::vector<std::string> Writer::parameters() {
  const ir::Function& function = subject_.function;
  const auto is_dropped_visibly = [&](ir::LocalId local) {
    return !locals_.is_reference(local) && subject_.drop(function.locals[local].type) == Drop::visible;
  };
  unsigned visible = 0;
  for (ir::LocalId local = 0; local < function.parameter_count; ++local)
    visible += is_dropped_visibly(local) ? 1 : 0;

  std::vector<std::string> list;
  for (ir::LocalId local = 0; local < function.parameter_count; ++local) {
    if (visible < 2 || !is_dropped_visibly(local)) {
      list.push_back(locals_.introduce(local));
      continue;
    }
    const std::string name = locals_.fresh(fmt::format("{}_argument", function.locals[local].name));
    list.push_back(subject_.spell(function.locals[local].type) + " " + name);
    locals_.define(local, {moved(name)});
  }
  return list;
}

std::string Writer::function() {
  const ir::Function& function = subject_.function;
  const Instance& instance = subject_.instance;
  code_.blank();
  code_.at(function.span);
  const Code::Mark head = code_.reserve();
  std::vector<std::string> list = parameters();
  if (instance.takes_site) {
    const std::string site = locals_.fresh("site");
    values_.report_at(site);
    list.push_back("rt::Site " + site);
  }
  exits_.begin_function();
  if (function.heads_a_cycle && instance.convention != Convention::async) code_.write("rt::progress();");
  const Tail tail{.is_function_end = instance.returns_void()};
  block(*function.body, &tail);
  exits_.end_function();
  code_.close();
  locals_.finish();

  const std::string start =
      (instance.returns_void() ? "void"
                               : subject_.unit.table.spell_outcome(instance.result, instance.convention)) +
      " " + instance.name;
  std::string signature = start + "(" + comma_list(list) + ")";
  for (ir::LocalId local = 0; local < list.size(); ++local)
    if (local < function.parameter_count ? !locals_.is_read(local) : !values_.has_reported())
      list[local].insert(0, "[[maybe_unused]] ");
  code_.fill_open(head, start + "(" + comma_list(list) + ")");
  return signature;
}

std::string write_function(Unit& unit, const Instance& instance, Code& code) {
  return Writer(unit, instance, code).function();
}

} // namespace collet::emit
