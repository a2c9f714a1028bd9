#include "syntax/parser.hpp"

#include <fmt/format.h>

namespace collet::syntax {

const File& Parser::file() {
  while (!at(end_of_file) && !reporter_.exhausted()) {
    if (accept(semicolon)) continue;
    declaration_start_ = place_;
    damaged_ = false;
    limit_reported_ = false;
    try {
      declaration();
    } catch (const Abandon&) {
      file_.damaged = true;
      skip_declaration(declaration_start_);
      mark(Part::damaged, declaration_start_);
    }
  }
  file_.damaged = file_.damaged || tokens_.lost || !at(end_of_file);
  return file_;
}

/// A guess, for recovery.
bool Parser::starts_declaration(Place place) const {
  const Token& first = token(place);
  const Token& second = token(place + 1);
  if (!first.starts_line && token(place - 1).kind != semicolon) return false;
  if (first.kind == identifier)
    return !second.starts_line && (is_word(second.kind) || second.kind == literal) &&
           text(first) != "where" && text(first) != "effects";
  return first.kind == word_function || first.kind == word_pub || first.kind == word_import ||
         first.kind == word_const || first.kind == word_var || first.kind == at_sign;
}

void Parser::skip_declaration(Place start) {
  const Place error = place_;
  for (place_ = after(start); !at(end_of_file); place_ = after(place_))
    if (place_ >= error && starts_declaration(place_)) return;
  place_ = last_;
}

Item Parser::modifiers(bool& is_exported) {
  Item item;
  for (Place start = place_; accept(at_sign); start = place_) {
    Attribute& attribute = item.attributes.emplace_back();
    attribute.name = name("the name of an attribute");
    if (accept(open_paren)) {
      attribute.text = string_name("a string").text;
      expect(close_paren, "`)`");
    }
    mark(Part::attribute, start);
  }
  is_exported = accept_word("export");
  item.is_public = accept(word_pub);
  is_exported = is_exported || accept_word("export");
  item.is_intrinsic = accept_word("intrinsic");
  return item;
}

void Parser::end_declaration() {
  const bool closed =
      at(semicolon) || at(end_of_file) || peek().after_break || token(place_ - 1).kind == close_brace;
  if (!closed) expected("the end of the declaration");
}

/// An item whose name was read is kept even after an error, so that its uses are no further errors.
template <class T, class Rule> void Parser::add_item(std::deque<T>& items, const Item& common, Rule rule) {
  T item;
  static_cast<Item&>(item) = common;
  try {
    rule(item);
    end_declaration();
  } catch (const Abandon&) {
    if (item.name.span == Span{}) throw;
    skip_declaration(declaration_start_);
  }
  item.span = span_from(declaration_start_);
  item.damaged = damaged_;
  mark(&items.emplace_back(std::move(item)));
}

void Parser::declaration() {
  bool is_exported = false;
  const Item common = modifiers(is_exported);
  if (accept(word_function) || accept_foreign_function_word())
    return add_item(file_.functions, common, [&](FunctionItem& item) {
      item.is_exported = is_exported;
      function_item(item);
    });
  if (is_exported)
    expected("`function` after `export`",
             "only functions are exported; `pub` shows a declaration to other modules");
  if (accept_word("type")) return add_item(file_.types, common, [&](TypeItem& item) { type_item(item); });
  if (common.is_intrinsic) expected("`function` or `type` after `intrinsic`");
  if (at(word_const) || at_word("context"))
    return add_item(file_.constants, common, [&](ConstantItem& item) { constant_item(item); });
  if (at_word("error") || at_word("event"))
    return add_item(file_.types, common, [&](TypeItem& item) { error_item(item); });
  if (accept_word("domain")) return add_item(file_.types, common, [&](TypeItem& item) { domain_item(item); });
  if (accept_word("test"))
    return add_item(file_.functions, common, [&](FunctionItem& item) { test_item(item); });
  if (file_declaration(common)) return;
  const std::string_view habit = habit_of_declaration();
  expected("a declaration",
           habit.empty() ? "statements belong inside a function, such as `function main() { … }`" : habit);
}

/// What concerns the whole file: `import`, `package` and `use error`.
bool Parser::file_declaration(const Item& item) {
  const Span word = peek().span;
  if (!item.attributes.empty()) return false;
  if (at(word_import)) {
    import(item.is_public);
  } else if (!item.is_public && accept_word("package")) {
    if (!file_.package.empty()) fail(word, "this file already names its package");
    file_.package = path("the name of the package");
  } else if (!item.is_public && at_word("use") && at_word("error", 1)) {
    if (file_.default_errors != nullptr)
      fail(word, "this file already has a `use error`", "name several errors at once: `use error A | B`");
    place_ += 2;
    file_.default_errors = error_set();
  } else {
    return false;
  }
  if (!at(semicolon) && !at(end_of_file) && !peek().after_break) expected("the end of the line");
  mark(Part::directive, declaration_start_);
  return true;
}

void Parser::import(bool is_public) {
  const Place start = place_++;
  Import result;
  result.is_public = is_public;
  if ((at_word("c") || at_word("cpp")) && (at(literal, 1) || at(less, 1))) {
    foreign_source(result);
  } else {
    if (!at(identifier))
      expected("the name of a module",
               "write `import std.http`, `import parser { Token }` or `import c \"math.h\" { sqrt }`");
    result.path = path("the name of a module");
    if (accept(word_as)) result.alias = name("a name after `as`");
  }
  const bool is_foreign = result.kind != ImportKind::module;
  result.has_list = is_foreign || at(open_brace);
  if (result.has_list)
    delimited(open_brace, "`{` and the names to import", Part::imported_name, [&] {
      ImportedName& imported = result.names.emplace_back();
      if (at(star)) expected("a name to import", "list each name; there is no wildcard");
      // A header may use one of our reserved words, which `as` then renames.
      const bool is_renamed_word = is_foreign && is_reserved(peek().kind) && (at(word_as, 1) || at(dot, 1));
      imported.path = {is_renamed_word ? take_name() : name("a name to import")};
      while (is_foreign && accept_dot()) imported.path.push_back(member_name());
      if (accept(word_as)) imported.alias = name("a name after `as`");
    });
  result.span = span_from(start);
  file_.imports.push_back(std::move(result));
}

void Parser::foreign_source(Import& import) {
  import.kind = take_name().text == "c" ? ImportKind::c : ImportKind::cpp;
  import.header = string_name("the header's name in double quotes");
  while (accept_word("link")) {
    do import.libraries.push_back(string_name("the library's name in double quotes"));
    while (accept(comma) && at(literal));
  }
}

void Parser::function_item(FunctionItem& item) {
  try {
    function_head(item);
    if (item.is_intrinsic) return;
    const bool names_result =
        item.signature.result == nullptr && (at(colon) || (on_line(identifier) && !at_word("throws")));
    if (!at(open_brace))
      expected("`{` and the function's body", names_result ? "the result type follows `->`" : "");
  } catch (const Abandon&) {
    // The body may hold errors of its own.
    const Place error = place_;
    skip_declaration(declaration_start_);
    const Place end = place_;
    for (place_ = declaration_start_; place_ < end; place_ = after(place_))
      if (place_ >= error && at(open_brace) && after(place_) == end && !opens_bare_record()) break;
    if (place_ < end) block();
    throw;
  }
  item.body = block();
}

void Parser::function_head(FunctionItem& item) {
  const Override wraps(in_signature_, !item.is_intrinsic);
  if (at(open_paren)) expected("the function's name", "a method is `function Type.name(borrow self) { … }`");
  item.name = name("the function's name");
  if (accept_dot()) {
    if (!is_word(peek().kind)) expected("the method's name");
    item.owner = std::exchange(item.name, take_name());
  }
  generics(item.generics, item.constraints);
  if (at(dot))
    expected(
        "`(`",
        "type parameters follow the method's name: `function Stack.push<T>(inout self: Stack<T>, x: T)`");
  signature(item.signature, &item);
}

void Parser::test_item(FunctionItem& item) {
  item.is_test = true;
  item.name = string_name("the test's name in double quotes");
  {
    const Override wraps(in_signature_, true);
    clauses(item.signature, nullptr);
  }
  item.body = block();
}

void Parser::constant_item(ConstantItem& item) {
  item.is_context = advance().kind == identifier;
  item.value = implied(arena_.make<Invalid>(), place_);
  item.name = name("a name");
  if (!item.is_context && accept_dot()) item.owner = std::exchange(item.name, member_name());
  if (item.is_context && !at(colon)) expected("`:` and a type", "write `context name: Type = default`");
  if (accept(colon)) item.type = type();
  expect(equal, "`=` and a value");
  item.value = expression();
}

void Parser::type_item(TypeItem& item) {
  item.aliased = implied(make_type(TypeKind::invalid), place_);
  item.name = name("the type's name");
  generics(item.generics, item.constraints);
  where_clause(item.constraints);
  if (!accept(equal)) expected("`=`", "a record is `type Name = { field: Type }`");
  type_definition(item);
  if (item.form != TypeForm::alias) item.aliased = nullptr;
  if (at(identifier, 1)) where_clause(item.constraints);
}

void Parser::type_definition(TypeItem& item) {
  if (item.is_intrinsic || at(word_move) || at(open_brace, 1) || (at(bar, 1) && at_word("linear"))) {
    if (accept(word_move))
      item.mark = ClassMark::move;
    else if (accept_word("linear"))
      item.mark = ClassMark::linear;
    else if (accept_word("copy"))
      item.mark = ClassMark::copy;
  }
  if ((at_word("struct") || at_word("enum")) && at(open_brace, 1)) expected("a type", habit_of_declaration());
  if (item.is_intrinsic) {
    if (item.mark == ClassMark::none) expected("`copy`, `move` or `linear`");
    item.form = TypeForm::intrinsic;
  } else if (at(open_brace)) {
    item.fields = field_declarations();
    item.form = TypeForm::record;
  } else if (accept(bar) || (at(identifier) && (at(bar, 1) || on_line(open_brace, 1)))) {
    // Variants after an error are lost, and they are names of the module.
    const bool was_damaged = std::exchange(file_.damaged, true);
    do item.variants.push_back(variant());
    while (accept(bar));
    file_.damaged = was_damaged;
    item.form = TypeForm::choice;
  } else {
    if (item.mark != ClassMark::none)
      expected("`{` or `|`", "only a record or a union has a class of its own");
    item.aliased = type();
  }
}

void Parser::error_item(TypeItem& item) {
  item.form = take_name().text == "error" ? TypeForm::error : TypeForm::event;
  item.name = name("a name");
  generics(item.generics, item.constraints);
  if (at(equal))
    expected("`{`", "write `error Name { field: Type }`, or `domain Name = A | B` for a set of errors");
  if (at(open_brace)) item.fields = field_declarations();
}

void Parser::domain_item(TypeItem& item) {
  item.form = TypeForm::domain;
  item.name = name("the domain's name");
  if (accept(equal)) {
    accept(bar);
    item.aliased = implied(make_type(TypeKind::invalid), place_);
    item.aliased = error_set();
    return;
  }
  const bool was_damaged = std::exchange(file_.damaged, true);
  expect(open_brace, "`=` or `{`");
  while (!accept(close_brace)) {
    item.variants.push_back(variant());
    if (!accept(comma)) accept(semicolon);
  }
  file_.damaged = was_damaged;
}

VariantDeclaration Parser::variant() {
  const Place start = place_;
  VariantDeclaration result{name("the name of a variant"), {}};
  if (on_line(open_paren))
    expected("`{`", fmt::format("a variant's fields have names: `{} {{ value: Type }}`", result.name.text));
  if (at(open_brace)) result.fields = field_declarations();
  mark(Part::variant, start);
  return result;
}

std::vector<FieldDeclaration> Parser::field_declarations() {
  std::vector<FieldDeclaration> result;
  advance();
  while (!accept(close_brace)) {
    const Place start = place_;
    const Override statement(statement_start_, start);
    try {
      if (at(word_pub) && at(identifier, 1)) {
        complain(peek().span, "a field has no `pub`", "fields are as visible as their type");
        advance();
      }
      const Name field = name("the name of a field");
      result.push_back({field, implied(make_type(TypeKind::invalid), start)});
      if (!accept(colon)) expected("`:` and the field's type", "a field is `name: Type`");
      result.back().type = type();
      mark(Part::field, start);
      if (at(equal)) expected("`,` or `}`", "a field has no default value");
      if (!list_goes_on(open_brace)) break;
    } catch (const Abandon&) {
      skip_statement(start, false);
    }
  }
  return result;
}

} // namespace collet::syntax
