// Any file is checked without a crash or a hang, and C++ is generated for one that is accepted.

#include "driver/files.hpp"
#include "frontend/compilation.hpp"
#include "fuzz/fuzzing.hpp"

#include <llvm/Support/thread.h>

#include <condition_variable>
#include <mutex>

namespace {

/// The input's imports find the standard library, which is read once, and nothing else on the disk.
class LibraryReader final : public collet::frontend::SourceReader {
public:
  collet::frontend::FileContents read(const std::string& path) override {
    if (!path.starts_with(COLLET_STANDARD_FOLDER))
      return {{}, std::make_error_code(std::errc::no_such_file_or_directory)};
    if (const auto known = files_.find(path); known != files_.end()) return known->second;
    collet::frontend::FileContents contents = disk_.read(path);
    if (!contents.error) files_.emplace(path, contents);
    return contents;
  }
  std::vector<std::string> list(const std::string& folder) override {
    return folder.starts_with(COLLET_STANDARD_FOLDER) ? disk_.list(folder) : std::vector<std::string>{};
  }

private:
  collet::driver::DiskReader disk_;
  std::unordered_map<std::string, collet::frontend::FileContents> files_;
};

/// What lasts from one input to the next: the checked prelude, and a thread with a deep stack, which is dear
/// to make since the sanitizers clear all of it.
class Checker {
public:
  Checker() {
    constexpr std::optional<unsigned> stack_bytes = 256U << 20U;
    llvm::thread(stack_bytes, [this] { serve(); }).detach();
  }

  void check(std::string_view bytes) {
    std::unique_lock lock(mutex_);
    input_ = bytes;
    changed_.notify_one();
    changed_.wait(lock, [this] { return !input_; });
  }

private:
  [[noreturn]] void serve() {
    for (std::unique_lock lock(mutex_);;) {
      changed_.wait(lock, [this] { return input_.has_value(); });
      compile(*input_);
      input_.reset();
      changed_.notify_one();
    }
  }

  void compile(std::string_view bytes) {
    collet::frontend::ModuleRequest request;
    request.entry_path = "main.fe";
    request.entry_bytes = bytes;
    request.standard_folder = COLLET_STANDARD_FOLDER;
    request.kept_library = &library_;
    collet::frontend::Compilation compilation(request, reader_, {.verify = true});
    compilation.generate({.product = compilation.natural_product()});
    collet::fuzz::render_in_every_form(compilation.diagnostics(), compilation.sources());
  }

  LibraryReader reader_;
  collet::frontend::KeptLibrary library_{COLLET_STANDARD_FOLDER, reader_};
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<std::string_view> input_; ///< present while it is being checked
};

} // namespace

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  // Never destroyed, as its thread never ends.
  static auto* const checker = new Checker;
  checker->check(collet::fuzz::as_bytes(data, size));
  return 0;
}
