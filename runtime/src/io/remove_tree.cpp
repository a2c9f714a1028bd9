// Removing a tree. Every step names one entry of a folder that is open, and no link is opened, so nobody can
// lead it astray by changing the tree meanwhile. One folder is open at a time, so any depth will do.
#include "collet/detail/io/file.hpp"
#include "io/path.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <vector>

namespace collet::detail {
namespace {

struct FolderIdentity {
  dev_t device = 0;
  ino_t inode = 0;
  bool operator==(const FolderIdentity&) const = default;
};

FolderIdentity identity_of(const Descriptor& folder) {
  struct stat status{};
  fstat(folder.get(), &status);
  return {status.st_dev, status.st_ino};
}

int list_names(const Descriptor& folder, std::vector<std::string>& names) {
  alignas(dirent64) char records[8192];
  for (;;) {
    const ssize_t size = system_call([&] { return getdents64(folder.get(), records, sizeof records); });
    if (size <= 0) return size == -ENOENT ? 0 : static_cast<int>(-size);
    for (ssize_t offset = 0; offset < size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(records + offset);
      if (const std::string_view name = entry->d_name; name != "." && name != "..") names.emplace_back(name);
      offset += entry->d_reclen;
    }
  }
}

/// Each step gives 0 or the error number.
class TreeRemoval {
public:
  TreeRemoval(Descriptor parent, std::string name) : folder_(std::move(parent)) {
    levels_.push_back({identity_of(folder_), {std::move(name)}});
  }

  int run() {
    while (!levels_.front().names.empty())
      if (const int error = levels_.back().names.empty() ? leave_folder() : remove_next()) return error;
    return 0;
  }

  /// The entry that it has got to, from the parent.
  std::string place() const {
    std::string path;
    for (const Level& level : levels_)
      if (!level.names.empty()) path.append(path.empty() ? "" : "/").append(level.names.back());
    return path;
  }

private:
  /// A folder on the way down. The last of its remaining names is being removed.
  struct Level {
    FolderIdentity identity;
    std::vector<std::string> names;
  };

  int unlink_next(int flags) {
    std::vector<std::string>& names = levels_.back().names;
    if (unlinkat(folder_.get(), names.back().c_str(), flags) != 0 && errno != ENOENT) return errno;
    names.pop_back();
    return 0;
  }

  int remove_next() {
    const int unlink_error = unlink_next(0);
    // An empty folder needs no permission of its own.
    if (unlink_error == 0 || unlink_next(AT_REMOVEDIR) == 0) return 0;
    Descriptor inner(openat(folder_.get(), levels_.back().names.back().c_str(),
                            O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    if (!inner && errno == ENOENT) return unlink_next(0);
    if (!inner) return errno == ENOTDIR || errno == ELOOP ? unlink_error : errno;
    folder_ = std::move(inner);
    levels_.push_back({identity_of(folder_), {}});
    return list_names(folder_, levels_.back().names);
  }

  int leave_folder() {
    Descriptor outer(openat(folder_.get(), "..", O_PATH | O_CLOEXEC));
    if (!outer) return errno;
    levels_.pop_back();
    // Somebody has moved the folder away.
    if (identity_of(outer) != levels_.back().identity) return ESTALE;
    folder_ = std::move(outer);
    return unlink_next(AT_REMOVEDIR);
  }

  /// That of the last level.
  Descriptor folder_;
  std::vector<Level> levels_;
};

bool is_folder_or_link(const Descriptor& parent, const std::string& name) {
  struct stat status{};
  return fstatat(parent.get(), name.c_str(), &status, AT_SYMLINK_NOFOLLOW) != 0 || S_ISDIR(status.st_mode) ||
         S_ISLNK(status.st_mode);
}

} // namespace

Result<Unit> remove_tree(const String& path) {
  return with_path("remove", path, [](std::string_view whole, const Attempt& attempt) -> Result<Unit> {
    if (whole.empty()) return {};
    // With a slash or a dot after it, the system would follow a link.
    const std::string_view trimmed = whole.substr(0, whole.find_last_not_of('/') + 1);
    const std::string above(trimmed.substr(0, trimmed.rfind('/') + 1));
    const std::string name(trimmed.substr(above.size()));
    if (name.empty() || name == "." || name == "..")
      return attempt.failure(IoErrorKind::InvalidInput,
                             "the path must end in a name, and not in '.' or '..'");

    Descriptor parent(::open(above.empty() ? "." : above.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
    if (!parent) return attempt.outcome(errno == ENOENT || errno == ENOTDIR ? 0 : errno);
    if (whole.ends_with('/') && !is_folder_or_link(parent, name)) return attempt.failure(ENOTDIR);
    TreeRemoval removal(std::move(parent), name);
    const int error = removal.run();
    if (error == 0) return {};
    return Attempt{attempt.action, above + removal.place()}.failure(error);
  });
}

} // namespace collet::detail
