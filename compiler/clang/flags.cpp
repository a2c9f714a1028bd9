#include "clang/flags.hpp"

#include "clang/parse.hpp"

#include <clang/Driver/Options.h>
#include <llvm/Option/Arg.h>
#include <llvm/Option/ArgList.h>

#include <algorithm>
#include <array>

namespace collet::foreign {
namespace {

using Words = std::vector<std::string>;
namespace options = clang::driver::options;

bool is_beside_the_point(const llvm::opt::Option& option) {
  constexpr std::array kinds{options::OPT_INPUT,
                             options::OPT_UNKNOWN,
                             options::OPT_Action_Group,
                             options::OPT_M_Group,
                             options::OPT_W_Group,
                             options::OPT_Link_Group,
                             options::OPT_pedantic_Group,
                             options::OPT_ferror_limit_EQ,
                             options::OPT_o,
                             options::OPT_x};
  return std::ranges::any_of(kinds, [&](options::ID kind) { return option.matches(kind); });
}

/// Whether Clang takes the flags, and still finds the headers that they promise.
bool work_together(const Words& flags) {
  FileLog ignored;
  const Parse trial("#include <version>\n#ifdef _OPENMP\n#include <omp.h>\n#endif\n", flags, ignored);
  return trial.sema() != nullptr && trial.errors().empty();
}

Words joined(Words left, const Words& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

} // namespace

Words usable_flags(const Words& command) {
  std::vector<const char*> pointers;
  for (const std::string& word : command) pointers.push_back(word.c_str());
  unsigned missing_index = 0;
  unsigned missing_count = 0;
  const llvm::opt::InputArgList parsed = clang::driver::getDriverOptTable().ParseArgs(
      pointers, missing_index, missing_count, llvm::opt::Visibility(options::ClangOption));

  std::vector<Words> flags;
  Words for_front_end;
  for (const llvm::opt::Arg* argument : parsed) {
    const llvm::opt::Option option = argument->getOption();
    if (option.matches(options::OPT_include)) {
      // The driver would look for it precompiled, which it is for another compiler.
      for_front_end = joined(for_front_end, {"-Xclang", "-include", "-Xclang", argument->getValue()});
    } else if (!is_beside_the_point(option)) {
      llvm::opt::ArgStringList words;
      argument->render(parsed, words);
      const bool continues =
          option.matches(options::OPT_Xclang) && !flags.empty() && flags.back()[0] == "-Xclang";
      if (!continues) flags.emplace_back();
      flags.back().insert(flags.back().end(), words.begin(), words.end());
    }
  }

  Words usable;
  for (const Words& flag : flags) usable = joined(std::move(usable), flag);
  if (!work_together(usable)) {
    usable.clear();
    for (const Words& flag : flags)
      if (Words more = joined(usable, flag); work_together(more)) usable = std::move(more);
  }
  return joined(usable, for_front_end);
}

} // namespace collet::foreign
