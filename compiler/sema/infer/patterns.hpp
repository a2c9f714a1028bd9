#pragma once

#include "sema/infer/conversions.hpp"
#include "sema/infer/meanings.hpp"

namespace collet::sema {

class Expressions;

struct PatternContext {
  explicit PatternContext(bool is_borrowing = false) : borrows(is_borrowing) {}

  bool borrows = false;
  bool is_variable = false;
  std::vector<Variable*> bound;
  std::vector<Variable*> earlier; ///< what the first of some alternatives bound, which the others must share
  /// Optional: errors that earlier arms took, and that a binding therefore cannot hold.
  const llvm::DenseSet<Type>* handled = nullptr;
  /// Where in `bound` each name was put last; it may since have been taken out.
  llvm::SmallDenseMap<llvm::StringRef, std::size_t, 8, ShortName> positions;
  bool is_at_top = true;
};

/// Whether the pattern gives the rest of a list a name, which views it.
bool views_rest(const syntax::Pattern& pattern);

/// Types patterns, and makes the variables that they bind.
class Patterns : Builder {
public:
  Patterns(const Builder& builder, Locals& locals, Meanings& meanings, Conversions& conversions,
           Expressions& expressions)
      : Builder(builder), locals_(locals), meanings_(meanings), conversions_(conversions),
        expressions_(expressions) {}

  Binding* bind(const syntax::Pattern& written, Expression* value, bool is_variable,
                Expression* otherwise = nullptr);
  Pattern* pattern(const syntax::Pattern& written, Type type, PatternContext& context);

private:
  Pattern* wrong_pattern(const syntax::Pattern& written, Type type, std::string_view what,
                         PatternContext& context);
  Pattern* binding_pattern(syntax::Name name, Type type, PatternContext& context);
  Pattern* name_pattern(const syntax::Pattern& written, Type type, PatternContext& context);
  Pattern* as_pattern(const syntax::Pattern& written, Type type, PatternContext& context);
  Pattern* value_pattern(Expression* value, Type type);
  std::optional<Wide> range_end(Written& written, Type type, bool is_excluded, Expression*& typed);
  Pattern* range_pattern(const syntax::Pattern& written, Type type);
  void field_patterns(const syntax::Pattern& written, Type type, Pattern& result, PatternContext& context);
  Pattern* case_pattern(const syntax::Pattern& written, const Meaning& meaning, Type type,
                        PatternContext& context);
  Pattern* parts_pattern(const syntax::Pattern& written, Type type, PatternContext& context);
  Pattern* sequence_pattern(const syntax::Pattern& written, Type type, PatternContext& context);
  Pattern* alternatives_pattern(const syntax::Pattern& written, Type type, PatternContext& context);

  Locals& locals_;
  Meanings& meanings_;
  Conversions& conversions_;
  Expressions& expressions_;
  std::size_t omitted_fields_ = 0;
};

} // namespace collet::sema
