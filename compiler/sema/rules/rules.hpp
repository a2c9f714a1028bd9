#pragma once

// The third part of checking: what a well-typed program may still not do. The rules read final trees, and
// change nothing in them. A function that breaks one is marked `has_errors`.

#include "base/graph.hpp"
#include "sema/declare/declarations.hpp"
#include "sema/rules/formats.hpp"

namespace collet::sema {

class Rules {
public:
  explicit Rules(Declarations& declared) : declared_(declared) {}

  void check_function(Function& function);
  /// What takes all functions to decide. `references` leads from each function to those that it names.
  void check_program(const Graph& references);

private:
  Declarations& declared_;
  FormatDemands formats_;
};

} // namespace collet::sema
