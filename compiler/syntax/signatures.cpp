#include "syntax/parser.hpp"

namespace collet::syntax {

void Parser::generics(std::vector<Name>& names, std::vector<Constraint>& constraints) {
  const Place start = place_;
  if (!accept(less)) return;
  do {
    if ((at_word("typename") || at_word("class")) && at(identifier, 1))
      expected("a type parameter", "write only its name: `<T>`");
    names.push_back(name("a type parameter"));
    if (accept(colon)) constraints.push_back({names.back(), name("a constraint such as `Copy`")});
  } while (accept(comma) && !at(greater));
  if (!accept(greater))
    expected("`,` or `>`", at(plus) ? "list constraints one by one: `where T is Copy, T is Ord`" : "");
  mark(Part::generics, start);
}

bool Parser::where_clause(std::vector<Constraint>& constraints) {
  const Place start = place_;
  if (!accept_word("where")) return false;
  do {
    const Name parameter = name("a type parameter");
    if (!accept_word("is")) expected("`is`", "write `where T is Copy`");
    constraints.push_back({parameter, name("a constraint such as `Copy`")});
    if (at(plus) || at(ampersand))
      expected("`,`", "list constraints one by one: `where T is Copy, T is Ord`");
  } while (accept(comma) && at(identifier) && (at_word("is", 1) || at(colon, 1)));
  mark(Part::clause, start);
  return true;
}

/// `item` is null for a closure.
void Parser::signature(Signature& signature, FunctionItem* item) {
  const Place start = place_;
  delimited(open_paren, "`(` and the parameters",
            [&] { signature.parameters.push_back(parameter(item == nullptr)); });
  mark(Part::parameters, start);
  if (accept(arrow)) signature.result = type();
  clauses(signature, item);
}

void Parser::clauses(Signature& signature, FunctionItem* item) {
  while (effects_clause(signature.effects) || error_clause(signature.effects) ||
         capability_clause(signature) || (item != nullptr && where_clause(item->constraints))) {
  }
  if (at(arrow)) expected("`{`", "the result type comes right after the parameters");
}

Mode Parser::mode() {
  if (accept(word_inout)) return Mode::inout;
  if (accept(word_move)) return Mode::kept;
  // `borrow` and `cap` may be names themselves.
  const TokenKind next = peek(1).kind;
  if (!is_word(next) && next != open_paren && next != open_brace && next != star) return Mode::value;
  if (accept_word("borrow")) return Mode::borrow;
  return accept_word("cap") ? Mode::capability : Mode::value;
}

Parameter Parser::parameter(bool type_optional) {
  const Place start = place_;
  Parameter result;
  result.mode = at(colon, 1) ? Mode::value : mode();
  if (at_word("mut") && at(identifier, 1))
    expected("a parameter", "a parameter that the function changes is `inout x: T`");
  result.name = name("a parameter");
  if (accept(colon)) {
    if (at(word_inout) || (at_word("borrow") && at(identifier, 1)))
      expected("a type", "the mode comes before the name: `inout x: T`, `borrow x: T`");
    result.type = type();
    if (at(equal)) expected("`,` or `)`", "a parameter has no default value");
  } else if (!type_optional && result.name.text != "self") {
    expected("`:` and the parameter's type", "a parameter is `name: Type`");
  }
  mark(Part::parameter, start);
  return result;
}

bool Parser::capability_clause(Signature& signature) {
  const Place start = place_;
  if (!accept(word_with)) return false;
  if (!at_word("cap")) expected("`cap`", "write `with cap io: Io`");
  do {
    signature.parameters.push_back(parameter(false));
    signature.parameters.back().mode = Mode::capability;
  } while (accept(comma) && at(identifier) && (at_word("cap") || at(colon, 1)));
  mark(Part::clause, start);
  return true;
}

bool Parser::error_clause(Effects& effects) {
  // Where a declaration may end, `error` on a new line starts the next one.
  if (!at_word("error") || at(colon, 1) || (peek().after_break && !in_signature_)) return false;
  const Place start = place_++;
  effects.errors.push_back(error_set());
  mark(Part::clause, start);
  return true;
}

bool Parser::effects_clause(Effects& effects) {
  if (!at_word("effects") || at(colon, 1)) return false;
  const Place start = place_++;
  if (at(identifier)) {
    effects.parameters.push_back(take_name());
    if (at(comma) && in_signature_ && at(identifier, 1) && at(open_brace, 2))
      expected("`{`", "list effects in brackets: `effects [io, alloc]`");
  } else {
    delimited(open_square, "`[` and a list of effects", [&] { effect(effects); });
  }
  effects.span = effects.written ? effects.span.to(span_from(start)) : span_from(start);
  effects.written = true;
  mark(Part::clause, start);
  return true;
}

void Parser::effect(Effects& effects) {
  if (accept(ellipsis)) {
    if (!at(identifier))
      expected("an effect parameter",
               "name it on the parameter, `f: (T) -> U effects F`, and write `...F` here");
    effects.parameters.push_back(take_name());
  } else if (accept_word("fail")) {
    if (!at(less)) expected("`<`", "name the errors: `fail<NotFound | Denied>`");
    for (Type* errors : type_arguments()) effects.errors.push_back(errors);
  } else {
    effects.names.push_back(name("an effect"));
  }
}

} // namespace collet::syntax
