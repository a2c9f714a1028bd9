#include "emit/locals.hpp"

namespace collet::emit {

Locals::Locals(const Subject& subject, const Folding& folding, Code& code)
    : subject_(subject), folding_(folding), code_(code), slots_(subject.function.locals.size()) {
  for (const ir::Local& local : subject.function.locals)
    if (!local.name.empty()) source_names_.emplace(local.name);
}

bool Locals::leave() {
  const std::size_t start = block_starts_.back();
  block_starts_.pop_back();
  const bool declared = live_names_.size() > start;
  for (; live_names_.size() > start; live_names_.pop_back()) scope_.release(live_names_.back());
  return declared;
}

std::string Locals::claim(std::string_view wanted, bool is_from_source) {
  GlobalNames& globals = subject_.unit.names;
  // A name that the source uses is kept for it.
  std::string name = scope_.claim(wanted, [&](const std::string& attempt) {
    return globals.is_type(attempt) ||
           (source_names_.contains(attempt) && !(is_from_source && attempt == wanted));
  });
  globals.note_inner(name);
  live_names_.push_back(name);
  return name;
}

std::string Locals::fresh(std::string_view wanted) { return claim(wanted, false); }

void Locals::give_name(ir::LocalId local) {
  const std::string_view written = subject_.function.locals[local].name;
  Slot& slot = slots_[local];
  slot.name = written.empty() ? temporary() : claim(written, true);
  slot.place = slot.is_pointer ? Expression{"*" + slot.name, false} : Expression{slot.name};
}

bool Locals::is_left_out(ir::LocalId local) const {
  const ir::Local& declared = subject_.function.locals[local];
  const bool is_task = declared.role == ir::Role::future || declared.role == ir::Role::future_list;
  return local >= subject_.function.parameter_count && is_empty(subject_.type_of(local)) && !is_task &&
         !is_reference(local) && !folding_.is_lent(local);
}

bool Locals::is_reference(ir::LocalId local) const {
  return emit::is_reference(subject_.function.locals[local], subject_.type_of(local));
}

std::string Locals::spell(ir::LocalId local) const {
  const ir::Local& declared = subject_.function.locals[local];
  const std::string& type = subject_.spell(declared.type);
  if (declared.role == ir::Role::future) return "rt::Future<" + type + ">";
  if (declared.role == ir::Role::future_list) return "rt::FutureList<" + type + ">";
  if (!is_reference(local)) return type;
  return (declared.storage == ir::Storage::shared ? const_qualified(type) : type) +
         (slots_[local].is_pointer ? "*" : "&");
}

std::string Locals::introduce(ir::LocalId local) {
  const std::string type = spell(local);
  give_name(local);
  return type + " " + slots_[local].name;
}

void Locals::declare(ir::LocalId local) {
  Slot& slot = slots_[local];
  if (is_left_out(local) || folding_.is_folded(local) || slot.declaration) return;
  slot.is_pointer = is_reference(local);
  slot.declaration = code_.write(introduce(local) + "{};");
}

void Locals::define(ir::LocalId local, const Expression& value) {
  Slot& slot = slots_[local];
  if (folding_.is_folded(local))
    slot.place = value;
  else if (is_left_out(local))
    return;
  else if (!slot.declaration)
    slot.declaration = code_.line("{} = {};", introduce(local), value.text);
  else if (slot.is_pointer)
    code_.line("{} = __builtin_addressof({});", slot.name, value.text);
  else if (code_.is_last(*slot.declaration))
    code_.fill(*slot.declaration, fmt::format("{} {} = {};", spell(local), slot.name, value.text));
  else
    code_.line("{} = {};", slot.name, value.text);
}

Expression Locals::read(ir::LocalId local) {
  if (is_left_out(local)) return {"rt::Unit{}"};
  slots_[local].is_read = true;
  return slots_[local].place;
}

void Locals::finish() {
  for (const Slot& slot : slots_)
    if (slot.declaration && !slot.is_read) code_.add_attribute(*slot.declaration, "[[maybe_unused]] ");
}

} // namespace collet::emit
