#include "io/support.hpp"

#include <fcntl.h>
#include <sys/stat.h>

namespace collet::detail {
namespace {

TEST(RemoveTree, NoSpellingOfALinkIsFollowed) {
  const TemporaryDirectory directory;
  EXPECT_TRUE(make_directories(directory / "real/inner").is_ok());
  std::string outcomes;
  for (const char* spelling : {"link", "link/", "link//", ".//link/", "link/.", "link/./", "link/inner/.."}) {
    std::error_code exists_already;
    std::filesystem::create_directory_symlink("real", directory.path("link"), exists_already);
    outcomes += kind_of(remove_tree(directory / spelling));
    outcomes += path_exists(directory / "link") ? " " : "+gone ";
    EXPECT_TRUE(path_exists(directory / "real/inner")) << spelling;
  }
  EXPECT_EQ(outcomes, "ok+gone ok+gone ok+gone ok+gone InvalidInput InvalidInput InvalidInput ");
}

TEST(RemoveTree, WhatIsMissingIsNoErrorAndAFileIsNoFolder) {
  const TemporaryDirectory directory;
  EXPECT_TRUE(write_file(directory / "file", {}).is_ok());
  for (const char* missing : {"none", "none/", "none/below", "file/below"})
    EXPECT_EQ(kind_of(remove_tree(directory / missing)), "ok") << missing;
  EXPECT_EQ(kind_of(remove_tree(directory / "file/")), "NotADirectory");
  EXPECT_TRUE(path_exists(directory / "file"));
  EXPECT_TRUE(remove_tree(directory / "file").is_ok());
  EXPECT_FALSE(path_exists(directory / "file"));
}

TEST(RemoveTree, GoesDeeperThanAPathOrTheUsualDescriptors) {
  const TemporaryDirectory directory;
  Descriptor folder(open(directory.path("").c_str(), O_RDONLY));
  for (int depth = 0; depth < 1500; ++depth) {
    ASSERT_EQ(mkdirat(folder.get(), "deeper", S_IRWXU), 0);
    folder = Descriptor(openat(folder.get(), "deeper", O_RDONLY));
  }
  EXPECT_EQ(mkfifoat(folder.get(), "fifo", S_IRWXU), 0);
  EXPECT_EQ(kind_of(remove_tree(directory / "deeper/")), "ok");
  EXPECT_FALSE(path_exists(directory / "deeper"));
}

} // namespace
} // namespace collet::detail
