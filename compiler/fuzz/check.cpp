// Any file is checked without a crash or a hang, and C++ is generated for one that is accepted.

#include "driver/files.hpp"
#include "frontend/compilation.hpp"
#include "fuzz/fuzzing.hpp"

#include <llvm/Support/thread.h>

namespace {

/// The input's imports find the standard library, and nothing else on the disk.
class LibraryReader final : public collet::frontend::SourceReader {
public:
  collet::frontend::FileContents read(const std::string& path) override {
    if (path.starts_with(COLLET_STANDARD_FOLDER)) return disk_.read(path);
    return {{}, std::make_error_code(std::errc::no_such_file_or_directory)};
  }
  std::vector<std::string> list(const std::string& folder) override {
    return folder.starts_with(COLLET_STANDARD_FOLDER) ? disk_.list(folder) : std::vector<std::string>{};
  }

private:
  collet::driver::DiskReader disk_;
};

void check(std::string_view bytes) {
  LibraryReader reader;
  collet::frontend::ModuleRequest request;
  request.entry_path = "main.fe";
  request.entry_bytes = bytes;
  request.standard_folder = COLLET_STANDARD_FOLDER;
  collet::frontend::Compilation compilation(request, reader, {.verify = true});
  compilation.generate({.product = compilation.natural_product()});
  collet::fuzz::render_in_every_form(compilation.diagnostics(), compilation.sources());
}

} // namespace

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  // Less than the driver's, since the sanitizers clear a thread's whole stack, and inputs are small.
  constexpr std::optional<unsigned> stack_bytes = 64U << 20U;
  llvm::thread(stack_bytes, check, collet::fuzz::as_bytes(data, size)).join();
  return 0;
}
