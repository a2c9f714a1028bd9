#pragma once

#include "sema/infer/frames.hpp"
#include "sema/infer/meanings.hpp"

namespace collet::sema {

class Expressions;

/// An argument: as written, or already checked.
struct Given {
  const syntax::Expression* written = nullptr;
  Expression* value = nullptr;
  bool is_receiver = false;
};

struct CallSite {
  Span span;
  Span name_span;
  std::vector<Given> given;
  std::span<syntax::Expression* const> written;
  Meaning callee;
  Type hint = nullptr;
  bool is_checked = false;
  bool is_implied = false;         ///< the source does not name the function
  Type expected_success = nullptr; ///< optional; guides the type arguments
};

inline Argument passed(const Given& given, Expression* value, Mode mode) {
  return {value, mode, given.is_receiver, given.written ? given.written->span : value->span};
}

/// Finds the function that a call means, and infers its type arguments.
class Calls : Builder {
public:
  Calls(const Builder& builder, Meanings& meanings, Conversions& conversions, Frames& frames,
        Expressions& expressions)
      : Builder(builder), meanings_(meanings), conversions_(conversions), frames_(frames),
        expressions_(expressions) {}

  // calls.cpp
  Expression* call(const syntax::Call& written, Type hint, bool is_checked = false);
  Expression* call_function(Function& function, CallSite& site);
  Expression* function_value(Function& function, const Meaning& meaning, Span span, Type hint);

private:
  // calls.cpp
  Expression* built_in_call(const syntax::Call& written, Written& callee, const Meaning& meaning);
  Expression* conversion(const syntax::Call& call, Type to);
  Expression* abandon(CallSite& site, Expression* callee = nullptr);
  Expression* method_call(Expression* receiver, syntax::Name name, CallSite& site);
  Expression* clone(Expression* receiver, const CallSite& site);
  bool has_arity(CallSite& site, std::size_t wanted, std::string_view name, const Function* function);
  Expression* call_value(Expression* callee, CallSite& site);
  Expression* call_one_of(const std::vector<Function*>& functions, CallSite& site);
  /// Reports a foreign function that did not come across.
  bool is_available(const Function& function, Span span);
  Type expected_success(const Function& function, const CallSite& site);
  Expression* finish_call(Call* call, const Function* callee, Span name_span);

  // arguments.cpp
  Expression* argument_value(Given& given, Type hint, bool is_firm);
  Expression* inout_argument(Given& given, const Parameter& parameter, Type type);
  Expression* address_argument(Given& given, bool changes, Type to);
  Expression* argument(Given& given, const Parameter& parameter, Type type);
  void infer_arguments(Function& function, CallSite& site, Call& call);
  int fitness(const Function& function, CallSite& site);
  int pointer_fitness(const Expression& value, std::optional<Mode> address, Type to);

  // effect_arguments.cpp
  void start_effect_arguments(const Function& function, const CallSite& site, Call& call);
  void infer_error_arguments(const std::vector<std::pair<Operation*, Type>>& adapters, const Call& call);
  void infer_effect_arguments(const Function& function, Call& call, bool waiting);

  Meanings& meanings_;
  Conversions& conversions_;
  Frames& frames_;
  Expressions& expressions_;
};

} // namespace collet::sema
