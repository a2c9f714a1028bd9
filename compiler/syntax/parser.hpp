#pragma once

// The parser, by recursive descent. A rule that cannot go on reports the error and throws `Abandon`; the
// nearest statement, arm, field or declaration catches it and skips to the next one.

#include "base/arena.hpp"
#include "base/sources.hpp"
#include "syntax/file.hpp"
#include "syntax/nest.hpp"
#include "syntax/reporter.hpp"
#include "syntax/token.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

namespace collet::syntax {

struct Abandon {};

/// Gives a variable a value until the end of the block.
template <class T> class Override {
public:
  Override(T& variable, T value) : variable_(variable), saved_(std::exchange(variable, value)) {}
  ~Override() { variable_ = saved_; }
  Override(const Override&) = delete;
  Override& operator=(const Override&) = delete;

private:
  T& variable_;
  T saved_;
};

class Parser {
public:
  /// `marks` is optional: it gets what the concrete tree is made from.
  Parser(const SourceFile& source, Tokens tokens, Arena& arena, Reporter& reporter, std::vector<Mark>* marks);
  const File& file();

private:
  using enum TokenKind;
  using Place = std::uint32_t; ///< of a token

  // ---- Tokens (parser.cpp)
  [[nodiscard]] const Token& token(Place place) const { return list_[place < last_ ? place : last_]; }
  [[nodiscard]] const Token& peek(Place ahead = 0) const { return token(place_ + ahead); }
  [[nodiscard]] bool at(TokenKind kind, Place ahead = 0) const { return peek(ahead).kind == kind; }
  [[nodiscard]] std::string_view text(const Token& token) const {
    return {bytes_ + (token.span.begin - source_.begin), token.span.end - token.span.begin};
  }
  [[nodiscard]] bool at_word(std::string_view word, Place ahead = 0) const {
    return at(identifier, ahead) && text(peek(ahead)) == word;
  }
  /// The token ahead has this kind, and no line end that counts comes before it.
  [[nodiscard]] bool on_line(TokenKind kind, Place ahead = 0) const {
    return at(kind, ahead) && !peek(ahead).after_break;
  }
  /// The token ahead touches the one before it.
  [[nodiscard]] bool glued(Place ahead) const {
    return token(place_ + ahead - 1).span.end == peek(ahead).span.begin;
  }
  [[nodiscard]] bool at_literal(LiteralKind kind, Place ahead = 0) const;
  [[nodiscard]] bool at_group_end() const { return is_closer(peek().kind) || at(end_of_file); }
  [[nodiscard]] bool continues_line(Place place) const;
  /// The statement cannot go on with the next token.
  [[nodiscard]] bool at_line_end() const {
    return place_ == cut_ || (peek().after_break && !continues_line(place_));
  }
  /// The place after the token, or after the group that it opens.
  [[nodiscard]] Place after(Place place) const {
    return (is_opener(token(place).kind) ? token(place).payload : place) + 1;
  }
  [[nodiscard]] Span span_from(Place start) const {
    return token(start).span.to(token(place_ > start ? place_ - 1 : start).span);
  }
  const Token& advance();
  bool accept(TokenKind kind);
  bool accept_word(std::string_view word);
  void expect(TokenKind kind, std::string_view what);
  Name take_name();
  Name name(std::string_view what);
  Name member_name();
  Name string_name(std::string_view what);
  Path path(std::string_view what);
  bool accept_dot();
  bool list_goes_on(TokenKind opener);

  /// `opener element, … closer`; between braces a line end separates too.
  template <class Element> void delimited(TokenKind opener, std::string_view what, Element element) {
    expect(opener, what);
    const Override head(in_head_, false);
    if (accept(closer_of(opener))) return;
    do element();
    while (list_goes_on(opener));
  }

  /// Tells the concrete tree of a construct that was read.
  template <class T> T* mark(T* node) {
    if (marks_ != nullptr) marks_->push_back({node, {}});
    return node;
  }
  void mark(Part part, Place start) {
    if (marks_ != nullptr) marks_->push_back({part, span_from(start)});
  }
  /// Like `delimited`, where each element is a `part`.
  template <class Element>
  void delimited(TokenKind opener, std::string_view what, Part part, Element element) {
    delimited(opener, what, [&] {
      const Place start = place_;
      element();
      mark(part, start);
    });
  }

  /// Gives the node the span from `start` to here.
  template <class T> T* finish(T* node, Place start) {
    node->span = span_from(start);
    return mark(node);
  }
  /// A node that stands for no text. It gets the same span, but is no part of the concrete tree.
  template <class T> T* implied(T* node, Place start) {
    node->span = span_from(start);
    return node;
  }
  Expression* invalid_from(Place start) { return finish(arena_.make<Invalid>(), start); }
  Expression* use_of(Name name);

  // ---- Errors and limits (parser.cpp)
  /// Null if the error only follows from another, and so is not reported.
  Diagnostic* complain(Span span, std::string message, std::string_view help = {});
  /// Complains of the current token, for which `meant` should stand.
  void misspelled(std::string_view meant, std::string message, std::string_view help);
  [[noreturn]] void fail(Span span, std::string message, std::string_view help = {});
  [[noreturn]] void expected(std::string_view what, std::string_view help = {});
  [[noreturn]] void exceed(std::string message, std::string help);
  [[nodiscard]] bool starts_statement(Place place) const;
  void skip_statement(Place start, bool commas_separate);
  [[nodiscard]] Override<unsigned> nest();

  /// Measures a chain together with the chains inside it, which bounds the height of the tree.
  class Chain {
  public:
    explicit Chain(Parser& parser) : parser_(parser), outside_(std::exchange(parser.chain_height_, 0)) {}
    ~Chain() { parser_.chain_height_ = std::max(parser_.chain_height_, outside_); }
    Chain(const Chain&) = delete;
    Chain& operator=(const Chain&) = delete;
    void add_links(std::size_t count = 1);

  private:
    Parser& parser_;
    std::size_t outside_;
  };

  // ---- Habits from other languages (habits.cpp)
  [[nodiscard]] std::string_view habit_at_token() const;
  [[nodiscard]] std::string_view habit_of_statement() const;
  [[nodiscard]] std::string_view habit_of_declaration() const;
  bool accept_foreign_function_word();
  Expression* foreign_binding();
  void reject_increment();

  // ---- Declarations (declarations.cpp)
  void declaration();
  void end_declaration();
  void skip_declaration(Place start);
  [[nodiscard]] bool starts_declaration(Place place) const;
  Item modifiers(bool& is_exported);
  bool file_declaration(const Item& item);
  void import(bool is_public);
  void foreign_source(Import& import);
  template <class T, class Rule> void add_item(std::deque<T>& items, const Item& common, Rule rule);
  void function_item(FunctionItem& item);
  void function_head(FunctionItem& item);
  void test_item(FunctionItem& item);
  void constant_item(ConstantItem& item);
  void type_item(TypeItem& item);
  void type_definition(TypeItem& item);
  void error_item(TypeItem& item);
  void domain_item(TypeItem& item);
  VariantDeclaration variant();
  std::vector<FieldDeclaration> field_declarations();

  // ---- Signatures (signatures.cpp)
  void generics(std::vector<Name>& names, std::vector<Constraint>& constraints);
  bool where_clause(std::vector<Constraint>& constraints);
  void signature(Signature& signature, FunctionItem* item);
  void clauses(Signature& signature, FunctionItem* item);
  Parameter parameter(bool type_optional);
  Mode mode();
  bool capability_clause(Signature& signature);
  bool effects_clause(Effects& effects);
  bool error_clause(Effects& effects);
  void effect(Effects& effects);

  // ---- Types (types.cpp)
  Type* type();
  Type* maybe_suffixes(Type* base, Place start);
  Type* error_set();
  Type* more_errors(Type* first, Place start);
  Type* simple_type();
  Type* parenthesised_type();
  Type* record_type();
  Type* mutable_type();
  Type* type_argument();
  std::vector<Type*> type_arguments();
  std::optional<std::vector<Type*>> try_type_arguments();
  Type* make_type(TypeKind kind);

  // ---- Patterns (patterns.cpp)
  Pattern* pattern(bool inside_outcome = false);
  Pattern* single_pattern();
  Pattern* named_pattern();
  Pattern* outcome_pattern();
  Pattern* record_pattern(Pattern* pattern, Place start);
  Pattern* tuple_pattern();
  Pattern* array_pattern();
  Pattern* range_pattern(Expression* low, Place start);
  Expression* range_bound();
  Expression* path_expression(const Path& path);
  [[nodiscard]] bool starts_bound() const;
  Pattern* make_pattern(PatternKind kind);
  Pattern* name_pattern(Name name);

  // ---- Operators (expressions.cpp)
  struct Operator {
    BinaryOperator op = BinaryOperator::add;
    int precedence = 0; ///< 0 if there is none
    Place size = 1;     ///< in tokens
    bool assigns = false;
  };
  [[nodiscard]] Operator operator_at(Place place) const;
  [[nodiscard]] bool starts_operand() const;
  Expression* expression();
  Expression* binary(int least_precedence);
  Expression* unary();
  Expression* prefixed(UnaryOperator op);
  Expression* check();
  Expression* postfix();
  Expression* suffix(Expression* base, Place start);
  Expression* member(Expression* base);
  Expression* argument();
  [[nodiscard]] bool opens_record_after(const Expression& base);

  // ---- Operands (operands.cpp)
  Expression* primary();
  Expression* word_operand();
  Expression* literal_operand();
  Expression* parenthesised();
  Expression* list();
  [[nodiscard]] bool opens_bare_record(Place ahead = 0) const;
  Expression* record(Expression* type, Place start);
  std::vector<Field> fields();
  Field field();
  Expression* closure();
  Expression* outcome();
  [[nodiscard]] bool at_map_error_operand() const;
  Expression* map_error();

  // ---- Statements (statements.cpp)
  Block* block();
  Expression* statement_in_block();
  Expression* statement();
  void end_statement(bool is_arm);
  Expression* binding();
  Expression* assignment_or_expression();
  Expression* ensure();
  Expression* defer();

  // ---- Control flow (control.cpp)
  Expression* head();
  [[nodiscard]] bool may_follow_body(Place place) const;
  Expression* conditional();
  Expression* branch(Expression**& otherwise);
  Match* match_or_condition(MatchForm form, Expression*& condition);
  Match* match();
  Arm arm();
  Expression* arm_body();
  Expression* loop();
  Expression* for_loop();
  Expression* jump();

  /// `{ arm … }`. After an error in an arm, `recover` is given its first token.
  template <class Rule, class Recover> void arms(Rule rule, Recover recover) {
    expect(TokenKind::open_brace, "`{`"); // g++ 12 crashes on a `using enum` name in a template
    const Override head(in_head_, false);
    while (!at_group_end()) {
      const Place start = place_;
      try {
        const Override statement(statement_start_, start);
        rule();
        mark(Part::arm, start);
        end_statement(true);
      } catch (const Abandon&) {
        skip_statement(start, true);
        recover(start);
      }
    }
    advance();
    block_end_ = place_;
  }

  // ---- Concurrency (concurrency.cpp)
  Expression* scope();
  Handler handler();
  [[nodiscard]] bool at_handler(Place place) const;
  Expression* spawn();
  void spawn_argument(Spawn& spawn);
  [[nodiscard]] bool at_daemon() const;
  [[nodiscard]] bool at_word_block() const;
  Expression* guarded(GuardKind kind);
  Expression* with_context();
  Expression* select();

  const SourceFile& source_;
  const char* bytes_;
  Tokens tokens_;
  const Token* list_;
  Place last_;
  Arena& arena_;
  Reporter& reporter_;
  File& file_;
  std::vector<Mark>* marks_;

  static constexpr Place nowhere = ~Place{0};
  Place place_ = 0;
  Place declaration_start_ = 0;
  Place statement_start_ = nowhere;
  Place block_end_ = nowhere;    ///< just after the latest block or list of arms
  Place cut_ = nowhere;          ///< a token that does not continue the block-like statement before it
  Place last_error_ = nowhere;   ///< one error at a place is enough
  Place speculation_failed_ = 0; ///< type arguments that span this place do not parse
  bool in_head_ = false;         ///< `{` opens the body, not a record
  bool in_signature_ = false;    ///< a body must follow, so line ends do not count
  bool speculating_ = false;
  bool damaged_ = false;                  ///< the current declaration holds an error
  bool limit_reported_ = false;           ///< for the current declaration
  Binding* unfinished_binding_ = nullptr; ///< the latest one that failed after its pattern
  unsigned depth_ = 0;
  std::size_t chain_height_ = 0;
};

} // namespace collet::syntax
