// A kept library must remember nothing of the programs that it has served.

#include "base/render.hpp"
#include "driver/files.hpp"
#include "frontend/compilation.hpp"

#include <gtest/gtest.h>

#include <filesystem>

namespace collet::frontend {
namespace {

class Kept : public testing::Test {
protected:
  ModuleRequest request_for(std::string path, std::string bytes, bool is_kept) {
    ModuleRequest request;
    request.entry_path = std::move(path);
    request.entry_bytes = std::move(bytes);
    request.standard_folder = COLLET_STANDARD_FOLDER;
    request.kept_library = is_kept ? &library_ : nullptr;
    return request;
  }

  /// The diagnostics, and the C++ if there is any.
  std::string compile(const std::string& path, const std::string& bytes, bool is_kept) {
    Compilation compilation(request_for(path, bytes, is_kept), reader_, {.verify = true});
    const std::optional<emit::Output> output =
        compilation.generate({.product = compilation.natural_product()});
    return render(compilation.diagnostics().sorted(), compilation.sources(),
                  {DiagnosticFormat::human, false}) +
           (output ? output->source : "");
  }

  driver::DiskReader reader_;
  KeptLibrary library_{COLLET_STANDARD_FOLDER, reader_};
};

TEST_F(Kept, ForgetsWhatAProgramAddsToThePreludesTypes) {
  const std::string caller = R"(function main() { println("{} {}", "a".shout(), "a".len()) })";
  const std::string added =
      "function String.shout(self) -> i32 { 1 }\nfunction String.len(self) -> Bool { true }\n";
  EXPECT_EQ(compile("main.fe", added + caller, true).find("error["), std::string::npos);
  const std::string alone = compile("main.fe", caller, true);
  EXPECT_TRUE(alone.starts_with("error["));
  EXPECT_EQ(alone, compile("main.fe", caller, false));
}

TEST_F(Kept, GivesWhatAFreshLibraryGives) {
  std::size_t count = 0;
  for (const char* folder : {"/examples", "/lang-tests/effects", "/lang-tests/names", "/lang-tests/types"}) {
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(COLLET_SOURCE_FOLDER + std::string(folder))) {
      if (entry.path().extension() != ".fe") continue;
      const std::string path = entry.path();
      const std::string bytes = reader_.read(path).bytes;
      EXPECT_EQ(compile(path, bytes, true), compile(path, bytes, false)) << path;
      ++count;
    }
  }
  EXPECT_GT(count, 20U);
}

} // namespace
} // namespace collet::frontend
