#pragma once

// The state that all parts of the checker share, and the order in which they run.

#include "base/graph.hpp"
#include "sema/effect_graph.hpp"
#include "sema/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unordered_set>

namespace collet::sema {

/// Where a type is written: which module's names and which generics it sees.
struct TypeContext {
  const Module* module = nullptr;
  Generics* generics = nullptr;
  /// In a function's parameters, `effects F` introduces `F`.
  bool may_add_effects = false;
};

/// What a value of a type is about to be used as, which limits what the type may hold.
enum class Position : std::uint8_t { local, parameter, result, field, error_field, task_result, scope_value };

/// What `check` makes of a set of errors.
struct Propagation {
  Type raised = nullptr;
  bool needs_conversion = false;
  bool may_be_cancelled = false;
};

class Analysis {
public:
  Analysis(Program& analysed, Diagnostics& sink)
      : program(analysed), types(analysed.types), prelude(analysed.prelude), diagnostics(sink),
        names(analysed, sink), effects(analysed.types) {}

  Program& program;
  Types& types;
  const Prelude& prelude;
  Diagnostics& diagnostics;
  Names names;
  EffectGraph effects;

  template <class... Arguments>
  Diagnostic& error(std::string_view code, Span span, fmt::format_string<Arguments...> text,
                    Arguments&&... arguments) {
    return diagnostics.error(code, span, fmt::format(text, std::forward<Arguments>(arguments)...));
  }

  // ---- analyse.cpp
  void run(const std::vector<ModuleSource>& sources, const Options& options);
  /// Notes that `user` names `function`, whose body is then checked too. If the function's type depends on
  /// its body, checks that first. `is_checked` tells whether the use is the operand of a `check`.
  void reach(Function& function, const Function& user, Span span, bool is_checked = false);

  // ---- resolve_type.cpp
  Type resolve_type(const syntax::Type& written, const TypeContext& context);
  Type resolve_errors(const std::vector<syntax::Type*>& written, const TypeContext& context);
  Type resolve_effects(const syntax::Effects& written, const TypeContext& context);
  /// A parameter's type and mode, after the rules for views, capabilities and functions.
  static Mode mode_of(syntax::Mode written, Type& type, Types& types);
  /// `declaration<arguments>`: an alias is expanded, and an error becomes a set.
  Type instantiate(TypeDeclaration& declaration, std::vector<Type> arguments);
  [[nodiscard]] Type built_in_type(std::string_view name) const;

  // ---- constant_folding.cpp
  std::optional<Wide> fold(const syntax::Expression& expression, const Module& module, int depth = 0);
  std::optional<Wide> fold(const Function& constant, int depth = 0);

  // ---- declarations.cpp
  void resolve_declarations();
  Type aliased_type(TypeDeclaration& alias);

  // ---- signatures.cpp
  void resolve_signature(Function& function);
  void reject_circular_effects(Function& function);
  void validate_signature(Function& function);
  [[nodiscard]] std::vector<Owner> owners_of(Type type) const;

  // ---- check_errors.cpp
  Propagation propagation_of(Type errors);

  // ---- recursive_types.cpp
  void reject_infinite_types();

  // ---- validate.cpp: each reports and returns false if the type breaks a rule
  bool validate(Type type, Span span, Position position);
  bool validate_bounds(Type argument, const Generic& generic, std::string_view user, Span span);
  bool validate_type_argument(Type argument, const Function& function, Span span);
  bool satisfies(Type type, unsigned bounds);
  /// Whether it is a handle, or holds one where a handle may be.
  [[nodiscard]] bool holds_handle(Type type) const;
  /// Whether the type is linear, or puts a linear type in a wrapper other than `Guard`.
  bool wraps_linear(Type type);

  Type string_type() { return types.named(prelude.string); }
  Type usize() const { return types.scalar(Scalar::usize); }
  Type error_type(const TypeDeclaration* error) { return types.errors({types.named(error)}); }
  Type result_type(Type value, Type errors) { return types.named(prelude.result, {value, errors}); }

  /// Whether `use error` gives this function its errors, if it turns out to raise any.
  [[nodiscard]] bool awaits_default_errors(const Function& function) const {
    return undecided_.contains(&function);
  }
  /// Settles that. Returns false if a recursive call had assumed that it raises none.
  bool decide_default_errors(Function& function, bool raises);

private:
  enum class Progress : std::uint8_t { unreached, queued, checking, checked };

  bool find_prelude(const Module& module);
  bool find_library_items(const Module& module);
  void check(Function& function);
  void check_main();
  void reject_constant_cycles();

  Type resolve_named(const syntax::Type& written, const TypeContext& context);
  Type resolve_sequence(const syntax::Type& written, const TypeContext& context);
  Type resolve_function(const syntax::Type& written, const TypeContext& context);
  Type resolve_record(const syntax::Type& written, const TypeContext& context);
  TypeDeclaration* find_type(const syntax::Path& path, const TypeContext& context);
  Type effect_parameter(syntax::Name name, const TypeContext& context);

  void declare_generics(Generics& generics, const std::vector<syntax::Name>& written,
                        const std::vector<syntax::Constraint>& constraints);
  std::vector<Field> resolve_fields(const std::vector<syntax::FieldDeclaration>& written,
                                    TypeDeclaration& owner);
  void resolve_definition(TypeDeclaration& declaration);
  void validate_definition(TypeDeclaration& declaration);

  void register_member(Function& function, syntax::Name owner);
  Type self_type(Function& function, Span span);
  void resolve_parameters(Function& function, const syntax::Signature& signature);
  Type declared_effects(Function& function, const syntax::Signature& signature);

  bool validate_parts(Type type, Span span);
  bool validate_arguments(Type type, Span span);
  std::uint64_t byte_size(Type type);
  bool validate_stored(Type type, Span span, std::string_view place);

  std::vector<Progress> progress_; ///< by function
  std::deque<Function*> queue_;
  Graph references_; ///< from each of the program's functions to those that it names
  /// Functions under `use error`, and whether a recursive call took them to be infallible.
  std::unordered_map<const Function*, bool> undecided_;
  std::unordered_set<const TypeDeclaration*> expanding_;
  llvm::DenseSet<Type> well_formed_;
  std::unordered_map<const Function*, std::optional<Wide>> folded_;
  llvm::DenseMap<Type, std::uint64_t> byte_sizes_;
  llvm::DenseMap<Type, Propagation> propagations_;
  llvm::DenseMap<std::pair<Type, unsigned>, bool> satisfied_; ///< the bounds that take a walk
  llvm::DenseMap<Type, bool> linear_sets_;
  int demand_depth_ = 0;
};

} // namespace collet::sema

template <> struct fmt::formatter<collet::sema::TypeData> : fmt::formatter<std::string> {
  template <class Context> auto format(const collet::sema::TypeData& type, Context& context) const {
    return fmt::formatter<std::string>::format(collet::sema::to_string(&type), context);
  }
};
