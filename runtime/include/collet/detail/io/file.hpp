// Files and directories. Every failure is an `IoError`.
#pragma once

#include "collet/detail/io/owner.hpp"
#include "collet/detail/values/result.hpp"
#include "collet/detail/values/time.hpp"
#include "collet/detail/values/vec.hpp"

namespace collet::detail {

struct OpenFile;
void destroy_owned(OpenFile* file) noexcept;

class File {
public:
  static constexpr const char* type_name = "<File>";

  static Result<File> open(const String& path);
  static Result<File> create(const String& path);
  static Result<File> append(const String& path);
  static Result<Unit> close(File file);

  Result<Unit> write(View<const u8> bytes) const;
  Result<usize> read(View<u8> buffer) const;
  Result<Maybe<String>> read_line() const;
  Result<Vec<u8>> read_all() const;
  Result<Unit> seek(usize position) const;
  Result<Unit> sync() const;

private:
  static Result<File> open_with(const String& path, int flags);

  Owner<OpenFile> file_;
};

enum class FileKind : u8 { RegularFile, Directory, SymbolicLink, SpecialFile };
const char* name_of(const FileKind& kind);

struct FileInfo {
  FileKind kind{};
  u64 size{};
  Duration modified{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("FileInfo");
    visitor.field("kind", self.kind...);
    visitor.field("size", self.size...);
    visitor.field("modified", self.modified...);
  }
};

struct DirEntry {
  String name{};
  String path{};
  FileKind kind{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("DirEntry");
    visitor.field("name", self.name...);
    visitor.field("path", self.path...);
    visitor.field("kind", self.kind...);
  }
};

Result<Vec<u8>> read_file(const String& path);
Result<String> read_text_file(const String& path);
Result<Unit> write_file(const String& path, View<const u8> bytes);

bool path_exists(const String& path);
Result<FileInfo> file_info(const String& path);
Result<Unit> remove_path(const String& path);
Result<Unit> remove_tree(const String& path);
Result<Unit> rename_path(const String& from, const String& to);
Result<Unit> make_directory(const String& path);
Result<Unit> make_directories(const String& path);
Result<Vec<DirEntry>> read_directory(const String& path);
Result<String> current_directory();

} // namespace collet::detail
