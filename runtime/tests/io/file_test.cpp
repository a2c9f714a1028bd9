#include "io/support.hpp"

#include <csignal>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/xattr.h>

namespace collet::detail {
namespace {

std::string content_of(const String& path) { return text_of(read_text_file(path).value); }

TEST(File, WritesAppendsReadsAndSeeks) {
  const TemporaryDirectory directory;
  const String path = directory / "notes é.txt";
  Result<File> created = File::create(path);
  EXPECT_TRUE(created.value.write(as_bytes("one\r\ntwo\n")).is_ok());
  EXPECT_EQ(kind_of(created.value.read_line()), "InvalidInput");
  EXPECT_TRUE(created.value.sync().is_ok());
  EXPECT_TRUE(File::close(std::move(created.value)).is_ok());
  EXPECT_TRUE(File::append(path).value.write(as_bytes("three")).is_ok());

  const Result<File> opened = File::open(path);
  const File& file = opened.value;
  EXPECT_EQ(line_of(file.read_line()), "one");
  u8 bytes[2] = {};
  EXPECT_EQ(file.read({bytes, 2}).value, 2U);
  EXPECT_EQ(as_text(view(file.read_all().value)), "o\nthree");
  EXPECT_TRUE(file.seek(9).is_ok());
  EXPECT_EQ(line_of(file.read_line()), "three");
  EXPECT_EQ(line_of(file.read_line()), "<end>");
  EXPECT_EQ(file_info(path).value.size, 14U);
}

TEST(File, FailuresSayWhatHappened) {
  const TemporaryDirectory directory;
  EXPECT_EQ(text_of(File::open(directory / "none").error.as<errors::IoError>().message),
            "cannot open " + directory.path("none") + ": No such file or directory");
  EXPECT_EQ(kind_of(read_file(directory / "")), "IsADirectory");
  EXPECT_TRUE(write_file(directory / "a", as_bytes("caf\xE9")).is_ok());
  EXPECT_EQ(kind_of(read_text_file(directory / "a")), "InvalidData");
  EXPECT_EQ(kind_of(remove_path(directory / std::string("a\0b", 3))), "InvalidInput");
  EXPECT_EQ(kind_of(read_directory(directory / "a")), "NotADirectory");
  EXPECT_EQ(kind_of(make_directory(directory / "a")), "AlreadyExists");
  EXPECT_EQ(kind_of(remove_path(directory / "")), "DirectoryNotEmpty");
  EXPECT_EQ(kind_of(write_file(directory / "none/a", {})), "NotFound");
}

TEST(File, AFailedWriteAllKeepsTheOldContent) {
  const TemporaryDirectory directory;
  EXPECT_TRUE(write_file(directory / "a", as_bytes("old")).is_ok());
  EXPECT_TRUE(write_file(directory / "b", as_bytes("old")).is_ok());
  std::filesystem::create_hard_link(directory.path("b"), directory.path("hard"));
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  const rlimit small{10, limit.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const Result<Unit> written = write_file(directory / "a", as_bytes("more than ten bytes"));
  const Result<Unit> in_place = write_file(directory / "hard", as_bytes("more than ten bytes"));
  setrlimit(RLIMIT_FSIZE, &limit);
  static_cast<void>(std::signal(SIGXFSZ, handler));
  EXPECT_EQ(kind_of(written), "TooLarge");
  EXPECT_EQ(content_of(directory / "a"), "old");
  EXPECT_EQ(kind_of(in_place), "TooLarge");
  EXPECT_EQ(content_of(directory / "b"), "old");
  EXPECT_EQ(read_directory(directory / "").value.len(), 3U);
}

TEST(File, WriteAllKeepsPermissionsAndLinks) {
  namespace filesystem = std::filesystem;
  const TemporaryDirectory directory;
  EXPECT_TRUE(write_file(directory / "a", as_bytes("1")).is_ok());
  filesystem::permissions(directory.path("a"), filesystem::perms::owner_all);
  EXPECT_TRUE(write_file(directory / "a", as_bytes("2")).is_ok());
  EXPECT_EQ(filesystem::status(directory.path("a")).permissions(), filesystem::perms::owner_all);
  filesystem::create_symlink("a", directory.path("soft"));
  EXPECT_TRUE(write_file(directory / "soft", as_bytes("3")).is_ok());
  EXPECT_EQ(content_of(directory / "a"), "3");
  filesystem::create_hard_link(directory.path("a"), directory.path("hard"));
  for (const char* content : {"longer", "4", ""}) {
    EXPECT_TRUE(write_file(directory / "hard", as_bytes(content)).is_ok());
    EXPECT_EQ(content_of(directory / "a"), content);
  }
}

/// The owner may read and write, and one more user may read.
std::string access_list(u32 user) {
  struct Entry {
    u16 tag;
    u16 permissions;
    u32 id = ~0U;
  };
  const struct {
    u32 version;
    Entry entries[5];
  } list{2, {{0x01, 6}, {0x02, 4, user}, {0x04, 0}, {0x10, 4}, {0x20, 0}}};
  return {reinterpret_cast<const char*>(&list), sizeof list};
}

std::string attribute_of(const std::string& path, const char* name) {
  char value[100];
  const ssize_t size = getxattr(path.c_str(), name, value, sizeof value);
  return size >= 0 ? std::string(value, size) : "<none>";
}

TEST(File, WriteAllNeitherDropsNorAddsAnAccessList) {
  constexpr const char* access = "system.posix_acl_access";
  const TemporaryDirectory directory;
  const auto set = [&](const char* file, const char* name, const std::string& value) {
    return setxattr(directory.path(file).c_str(), name, value.data(), value.size(), 0) == 0;
  };
  for (const char* name : {"listed", "plain"})
    EXPECT_TRUE(write_file(directory / name, as_bytes("old")).is_ok());
  if (!set("listed", access, access_list(7)) || !set("listed", "user.origin", "here") ||
      !set("", "system.posix_acl_default", access_list(8)))
    GTEST_SKIP() << "this file system has no access lists";

  const Result<File> earlier = File::open(directory / "listed");
  for (const char* name : {"listed", "plain"})
    EXPECT_TRUE(write_file(directory / name, as_bytes("new")).is_ok());
  EXPECT_EQ(line_of(earlier.value.read_line()), "old");
  EXPECT_EQ(attribute_of(directory.path("listed"), access), access_list(7));
  EXPECT_EQ(attribute_of(directory.path("listed"), "user.origin"), "here");
  EXPECT_EQ(attribute_of(directory.path("plain"), access), "<none>");
}

TEST(Directory, ListsSortedAndRemovesWithoutFollowingLinks) {
  const TemporaryDirectory directory;
  EXPECT_TRUE(make_directories(directory / "tree/b/deep").is_ok());
  EXPECT_TRUE(make_directories(directory / "tree/b").is_ok());
  EXPECT_TRUE(make_directory(directory / "outside").is_ok());
  EXPECT_TRUE(write_file(directory / "outside/kept", {}).is_ok());
  EXPECT_TRUE(write_file(directory / "new", {}).is_ok());
  EXPECT_TRUE(rename_path(directory / "new", directory / "tree/c").is_ok());
  std::filesystem::create_symlink("../outside", directory.path("tree/a"));

  std::string listing;
  const Result<Vec<DirEntry>> entries = read_directory(directory / "tree");
  for (const DirEntry& entry : entries.value)
    listing += text_of(entry.name) + ":" + name_of(entry.kind) + " ";
  EXPECT_EQ(listing, "a:SymbolicLink b:Directory c:RegularFile ");
  EXPECT_EQ(entries.value.slot(2).path, directory / "tree/c");
  EXPECT_TRUE(remove_tree(directory / "tree").is_ok());
  EXPECT_FALSE(path_exists(directory / "tree"));
  EXPECT_TRUE(path_exists(directory / "outside/kept"));
}

Async<Unit> read_fifo(String path) {
  EXPECT_EQ(content_of(path), "late");
  co_return Result<Unit>{};
}

Async<Unit> write_fifo(String path) {
  co_await sleep({1'000'000}, test_site);
  EXPECT_TRUE(write_file(path, as_bytes("late")).is_ok());
  co_return Result<Unit>{};
}

// Each reader blocks its thread until its writer has run, and there are more of them than workers.
TEST(File, ABlockedOperationDoesNotStallOtherTasks) {
  const TemporaryDirectory directory;
  run_task(SchedulerKind::threads, [&] {
    std::vector<Async<Unit>> calls;
    for (int count = 0; count < 8; ++count) {
      const std::string name = std::to_string(count);
      EXPECT_EQ(mkfifo(directory.path(name).c_str(), S_IRWXU), 0);
      calls.push_back(read_fifo(directory / name));
      calls.push_back(write_fifo(directory / name));
    }
    return concurrently(std::move(calls));
  });
}

/// Expects a timeout to end `operation`.
template <class Operation> void expect_to_be_cancelled(Operation operation) {
  Timeout timeout({5'000'000}, test_site);
  EXPECT_NE(shown(operation()).find("Operation canceled"), std::string::npos);
  Exit exit;
  EXPECT_TRUE(timeout.close(exit));
}

TEST(File, EveryWaitForAFifoCanBeCancelled) {
  on_each_scheduler([]() -> Async<Unit> {
    const TemporaryDirectory directory;
    const String path = directory / "fifo";
    EXPECT_EQ(mkfifo(directory.path("fifo").c_str(), S_IRWXU), 0);
    expect_to_be_cancelled([&] { return read_file(path); });
    expect_to_be_cancelled([&] { return write_file(path, {}); });

    const Descriptor peer(open(directory.path("fifo").c_str(), O_RDWR));
    const Result<File> file = File::open(path);
    write_fully(peer.get(), "half a ");
    expect_to_be_cancelled([&] { return file.value.read_line(); });
    write_fully(peer.get(), "line\n");
    EXPECT_EQ(line_of(file.value.read_line()), "half a line");
    expect_to_be_cancelled([&] { return write_file(path, as_bytes(std::string(2U << 20U, 'x'))); });
    co_return Result<Unit>{};
  });
}

TEST(File, AFifoWithoutAReaderSendsAHostNoSignal) {
  const TemporaryDirectory directory;
  ASSERT_EQ(mkfifo(directory.path("fifo").c_str(), S_IRWXU), 0);
  Descriptor reader(open(directory.path("fifo").c_str(), O_RDONLY | O_NONBLOCK));
  const Result<File> file = File::append(directory / "fifo");
  reader.close();
  EXPECT_EQ(kind_of(file.value.write(as_bytes("x"))), "ConnectionLost");
}

} // namespace
} // namespace collet::detail
