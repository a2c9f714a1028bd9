#include "clang/parse.hpp"

#include <clang/Frontend/ASTUnit.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Lex/PreprocessorOptions.h>
#include <clang/Serialization/PCHContainerOperations.h>
#include <llvm/Support/VirtualFileSystem.h>

#include <cerrno>
#include <cstring>

namespace collet::foreign {
namespace {

/// In a folder that does not exist, so that `#include "…"` finds nothing beside it.
constexpr const char* main_file = "/nonexistent/collet/imports.cpp";

/// Notes every file that decides the outcome: those that are read, and those that would have been.
class LoggingFiles final : public llvm::vfs::ProxyFileSystem {
public:
  explicit LoggingFiles(FileLog& log) : ProxyFileSystem(llvm::vfs::getRealFileSystem()), log_(log) {}

  llvm::ErrorOr<llvm::vfs::Status> status(const llvm::Twine& path) override {
    auto result = ProxyFileSystem::status(path);
    if (!result) log_.absent.insert(path.str());
    return result;
  }

  llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>> openFileForRead(const llvm::Twine& path) override {
    auto result = ProxyFileSystem::openFileForRead(path);
    if (!result) {
      // One that is there but unreadable may become readable.
      (result.getError() == std::errc::permission_denied ? log_.read : log_.absent).insert(path.str());
    } else if (const auto status = (*result)->status(); status && status->isRegularFile()) {
      log_.read.insert(path.str());
    }
    return result;
  }

private:
  FileLog& log_;
};

std::size_t main_line(clang::SourceLocation location, const clang::SourceManager& sources) {
  location = sources.getExpansionLoc(location);
  while (location.isValid() && !sources.isWrittenInMainFile(location))
    location = sources.getIncludeLoc(sources.getFileID(location));
  return location.isValid() ? sources.getSpellingLineNumber(location) : 0;
}

std::string line_at(clang::SourceLocation location, const clang::SourceManager& sources) {
  constexpr std::size_t longest = 160;
  const auto [file, offset] = sources.getDecomposedLoc(location);
  const llvm::StringRef text = sources.getBufferData(file);
  const std::size_t start = text.rfind('\n', offset) + 1;
  return text.slice(start, text.find('\n', offset)).trim().take_front(longest).str();
}

/// A reply is cached, so a passing shortage must not become an error of the header.
void stop_if_fault_of_machine(llvm::StringRef message) {
  for (const int error : {ENOMEM, EMFILE, ENFILE, EIO})
    if (message.starts_with("cannot open file") && message.ends_with(std::strerror(error)))
      llvm::report_fatal_error(message, /*gen_crash_diag=*/false);
}

} // namespace

class Parse::Collector final : public clang::DiagnosticConsumer {
public:
  explicit Collector(std::vector<ClangError>& errors) : errors_(errors) {}

  /// Looking declarations up later may cause errors that are nobody's fault.
  void stop() { stopped_ = true; }

  void HandleDiagnostic(clang::DiagnosticsEngine::Level level, const clang::Diagnostic& diagnostic) override {
    const bool is_note = level == clang::DiagnosticsEngine::Note;
    if (!is_note) in_error_ = !stopped_ && level >= clang::DiagnosticsEngine::Error;
    if (!in_error_) return;
    if (!is_note) {
      llvm::SmallString<128> message;
      diagnostic.FormatDiagnostic(message);
      stop_if_fault_of_machine(message);
      errors_.emplace_back().message = message.str();
    }
    if (!diagnostic.hasSourceManager() || diagnostic.getLocation().isInvalid()) return;
    const clang::SourceManager& sources = diagnostic.getSourceManager();
    const clang::SourceLocation location = sources.getExpansionLoc(diagnostic.getLocation());
    ClangError& error = errors_.back();
    if (const std::size_t line = main_line(location, sources); line != 0) error.lines.push_back(line);
    if (is_note || sources.isWrittenInMainFile(location)) return;
    error.place = location.printToString(sources);
    error.source_line = line_at(location, sources);
  }

private:
  std::vector<ClangError>& errors_;
  bool in_error_ = false;
  bool stopped_ = false;
};

Parse::Parse(const std::string& text, const std::vector<std::string>& flags, FileLog& files)
    : collector_(std::make_unique<Collector>(errors_)) {
  std::vector<const char*> arguments = {COLLET_CLANG_DRIVER,  "-fsyntax-only",
                                        "-std=c++20",         "-w",
                                        "-ferror-limit=0",    "-ftemplate-backtrace-limit=0",
                                        "-fno-spell-checking"};
  for (const std::string& flag : flags) arguments.push_back(flag.c_str());
  arguments.push_back(main_file);

  const auto engine =
      clang::CompilerInstance::createDiagnostics(new clang::DiagnosticOptions, collector_.get(), false);
  clang::CreateInvocationOptions options;
  options.Diags = engine;
  std::shared_ptr<clang::CompilerInvocation> invocation = clang::createInvocation(arguments, options);
  if (invocation == nullptr) return;
  // These belong to the build's own compiler, and can arrive through `-Xclang` or `-Wp`.
  invocation->getPreprocessorOpts().ImplicitPCHInclude.clear();
  invocation->getDependencyOutputOpts() = {};
  invocation->getFrontendOpts().AddPluginActions.clear();

  const auto disk =
      llvm::makeIntrusiveRefCnt<llvm::vfs::OverlayFileSystem>(llvm::makeIntrusiveRefCnt<LoggingFiles>(files));
  const auto memory = llvm::makeIntrusiveRefCnt<llvm::vfs::InMemoryFileSystem>();
  disk->pushOverlay(memory);
  memory->addFile(main_file, 0, llvm::MemoryBuffer::getMemBufferCopy(text));
  const auto manager = llvm::makeIntrusiveRefCnt<clang::FileManager>(clang::FileSystemOptions(), disk);
  unit_ = clang::ASTUnit::LoadFromCompilerInvocation(
      invocation, std::make_shared<clang::PCHContainerOperations>(), engine, manager.get());
  collector_->stop();
}

Parse::~Parse() = default;

clang::Sema* Parse::sema() const {
  return unit_ != nullptr && unit_->hasSema() ? &unit_->getSema() : nullptr;
}

} // namespace collet::foreign
