#pragma once

#include "clang/model.hpp"
#include "clang/protocol.hpp"

#include <string>
#include <vector>

namespace clang {
class Sema;
} // namespace clang

namespace collet::foreign {

/// What became of a requested name.
struct Found {
  const std::string* symbol = nullptr;  ///< its name in the model; null if it does not come across
  const Overloads* overloads = nullptr; ///< optional: it comes across only if one of these does
  std::string problem;                  ///< empty if there is no such name
  std::vector<std::string> similar;
};

/// The variable that the main file initialises with a macro, so that Clang evaluates it.
inline std::string probe_name(const std::string& macro) { return "collet_probe_" + macro; }

/// Fills the model with the requested declarations and all the types that they mention.
/// The result has an entry for each name of each import.
std::vector<std::vector<Found>> read_declarations(clang::Sema& sema, const Request& request, Model& model);

} // namespace collet::foreign
