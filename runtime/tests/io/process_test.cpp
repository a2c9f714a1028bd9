#include "io/jobserver.hpp"
#include "io/support.hpp"

#include <csignal>
#include <fcntl.h>
#include <fstream>
#include <sys/stat.h>
#include <sys/wait.h>

namespace collet::detail {
namespace {

Command shell(const std::string& script) { return {Vec<String>::of("sh", "-c", string_of(script))}; }

struct Ran {
  i32 status = 0;
  std::string output;
  std::string errors;
};

Async<Ran> run(Command command) {
  const Result<Child> child = co_await Child::start(command);
  if (!child.is_ok()) co_return fail(child.error);
  const Result<Tuple<String, String>> texts = co_await child.value.read_all();
  const Result<i32> status = co_await child.value.wait();
  co_return Result<Ran>::ok({status.value, text_of(texts.value.item0), text_of(texts.value.item1)});
}

bool has_children() { return waitpid(-1, nullptr, WNOHANG) != -1; }

/// A zombie counts as gone: whoever adopted it reaps it.
bool is_running(const std::string& id) {
  std::string line;
  std::getline(std::ifstream("/proc/" + id + "/stat"), line);
  return !line.empty() && line[line.rfind(')') + 2] != 'Z';
}

TEST(Process, GetsItsArgumentsDirectoryEnvironmentAndInput) {
  on_each_scheduler([]() -> Async<Unit> {
    Command command = shell(R"(pwd; echo "$0|$GREETING|${HOME-none}"; /bin/cat >&2; exit 3)");
    command.argv.push("a $b; 'c'");
    const Result<Ran> ran = co_await run(std::move(command)
                                             .in_directory("/")
                                             .without_environment()
                                             .with_variable("GREETING", "old")
                                             .with_variable("GREETING", "x=y")
                                             .with_input(as_bytes("in\xFF")));
    EXPECT_EQ(ran.value.output, "/\na $b; 'c'|x=y|none\n");
    EXPECT_EQ(ran.value.errors, "in\uFFFD");
    EXPECT_EQ(ran.value.status, 3);
    const Result<Ran> killed = co_await run(shell("kill -9 $$"));
    EXPECT_EQ(killed.value.status, 128 + SIGKILL);
    co_return Result<Unit>{};
  });
}

TEST(Process, RefusesWhatCannotRun) {
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    Command commands[] = {{},
                          {Vec<String>::of("collet-no-such-program")},
                          {Vec<String>::of("/")},
                          shell(std::string("true\0x", 6)),
                          shell("true").with_variable("A=B", ""),
                          shell("true").in_directory("/collet-no-such-directory")};
    std::string kinds;
    for (Command& command : commands) {
      const Result<Ran> ran = co_await run(std::move(command));
      kinds += kind_of(ran) + " ";
    }
    EXPECT_EQ(kinds, "InvalidInput NotFound PermissionDenied InvalidInput InvalidInput NotFound ");
    EXPECT_FALSE(has_children());
    co_return Result<Unit>{};
  });
}

TEST(Process, SearchesThePathAndNeverAsksAShell) {
  const TemporaryDirectory directory;
  const auto put = [&](const std::string& name, const char* text, mode_t mode) {
    std::filesystem::create_directories(std::filesystem::path(directory.path(name)).parent_path());
    std::ofstream(directory.path(name)) << text;
    chmod(directory.path(name).c_str(), mode);
  };
  put("first/tool", "#!/bin/sh\necho first", S_IRUSR);
  put("second/tool", "#!/bin/sh\necho second", S_IRWXU);
  put("first/locked", "#!/bin/sh", S_IRUSR);
  put("second/bare", "echo bare", S_IRWXU);
  put("local", "#!/bin/sh\necho local", S_IRWXU);
  const std::string earlier = std::getenv("PATH");
  setenv("PATH", (directory.path("none:") + directory.path("first:") + directory.path("second:")).c_str(), 1);
  std::string outcomes;
  for (const char* name : {"tool", "local", "locked", "bare", "", "none"}) {
    const Result<Ran> ran = run_for_result(
        {}, [&] { return run(Command{Vec<String>::of(string_of(name))}.in_directory(directory / "")); });
    outcomes += ran.is_ok() ? ran.value.output : kind_of(ran) + "\n";
  }
  setenv("PATH", earlier.c_str(), 1);
  EXPECT_EQ(outcomes, "second\nlocal\nPermissionDenied\nOther\nNotFound\nNotFound\n");
}

TEST(Process, AChildThatFillsBothPipesDoesNotHang) {
  on_each_scheduler([]() -> Async<Unit> {
    const std::string input(1U << 20U, 'x');
    const Result<Ran> ran =
        co_await run(shell("head -c 500000 /dev/zero >&2; tee /dev/stderr").with_input(as_bytes(input)));
    EXPECT_TRUE(ran.value.output == input);
    EXPECT_EQ(ran.value.errors.size(), input.size() + 500'000);
    co_return Result<Unit>{};
  });
}

TEST(Process, SplitsAnEndlessLineBetweenCharacters) {
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    std::string text;
    for (int count = 0; count < 500'000; ++count) text += "€";
    const Command command = shell("cat").with_input(as_bytes("first\r\n" + text));
    const Result<Child> child = co_await Child::start(command);
    std::vector<std::string> lines;
    for (;;) {
      const Result<Maybe<OutputLine>> line = co_await child.value.next_line();
      if (!line.value.is_some()) break;
      lines.push_back(text_of(line.value.value.text));
    }
    EXPECT_TRUE(lines.size() == 3 && lines[0] == "first" && lines[1] + lines[2] == text);
    co_return Result<Unit>{};
  });
}

/// The script prints the id of a descendant when it is ready to be stopped.
Async<Unit> expect_to_stop(std::string script) {
  const Command command = shell(script);
  const Result<Child> child = co_await Child::start(command);
  const Result<Maybe<OutputLine>> line = co_await child.value.next_line();
  const std::string descendant = text_of(line.value.value.text);
  EXPECT_TRUE(is_running(descendant));
  co_await child.value.stop();
  EXPECT_FALSE(has_children());
  while (is_running(descendant)) co_await sleep({1'000'000}, test_site);
  co_return Result<Unit>{};
}

TEST(Process, StoppingAsksTheWholeGroupFirst) {
  const TemporaryDirectory directory;
  const std::string script = "(trap 'echo > " + directory.path("asked") +
                             "; exit' TERM; sh -c 'echo $$; exec sleep 600' & wait) & wait";
  run_task(SchedulerKind::threads, [&] { return expect_to_stop(script); });
  EXPECT_TRUE(path_exists(directory / "asked"));
}

TEST(Process, StoppingKillsAGroupThatWillNotListen) {
  run_task(SchedulerKind::threads, [] { return expect_to_stop("trap '' TERM; sleep 600 & echo $!; wait"); });
}

TEST(Jobserver, ReadsMakeflags) {
  EXPECT_FALSE(find_jobserver("k -j4 -- X=--jobserver-auth=3,4 --jobserver-auth=3,4"));
  const auto last =
      find_jobserver("s -j2 --jobserver-fds=1,2 --jobserver-auth=5,6").value_or(JobserverAddress{});
  EXPECT_EQ(std::pair(last.read, last.write), std::pair(5, 6));
  EXPECT_EQ(find_jobserver(R"( --jobserver-auth=fifo:/tmp/a\ b -k)").value_or(JobserverAddress{}).fifo,
            "/tmp/a b");
  EXPECT_EQ(with_job_options(R"(ks -j8 --jobserver-auth=3,4 -- A=b\ -j)", "-j1"), R"(ks -j1 -- A=b\ -j)");
  EXPECT_EQ(with_job_options("--jobs 8 -k -j 2", "-j1"), "-k -j1");
  EXPECT_EQ(find_job_limit("s -j8 --jobs=3 -- X=1 -j9"), 3U);
  for (const char* unlimited : {"", "-j", "-j2 -j", "-j0", "-j-1", "-jx", "-l 4"})
    EXPECT_EQ(find_job_limit(unlimited), std::nullopt) << unlimited;
}

usize acquire_all(Jobserver& jobserver) {
  usize slots = 0;
  while (jobserver.try_acquire()) ++slots;
  return slots;
}

void expect_to_share(const std::string& makeflags, int reading, int writing) {
  write_fully(writing, "ab");
  {
    Jobserver jobserver(makeflags, 100);
    EXPECT_EQ(jobserver.child_makeflags(), makeflags);
    EXPECT_EQ(acquire_all(jobserver), 3U);
    jobserver.release();
  }
  char tokens[8] = "";
  EXPECT_EQ(read(reading, tokens, sizeof(tokens)), 2);
  EXPECT_STREQ(tokens, "ba");
  EXPECT_EQ(fcntl(reading, F_GETFL) & O_NONBLOCK, 0);
}

TEST(Jobserver, ReturnsTheVeryTokensInBothStyles) {
  int ends[2];
  ASSERT_EQ(pipe(ends), 0);
  const Descriptor reading(ends[0]);
  const Descriptor writing(ends[1]);
  expect_to_share("-j3 --jobserver-auth=" + std::to_string(ends[0]) + "," + std::to_string(ends[1]), ends[0],
                  ends[1]);

  const TemporaryDirectory directory;
  ASSERT_EQ(mkfifo(directory.path("fifo").c_str(), S_IRWXU), 0);
  const Descriptor fifo(open(directory.path("fifo").c_str(), O_RDWR));
  expect_to_share("-j3 --jobserver-auth=fifo:" + directory.path("fifo"), fifo.get(), fifo.get());
}

TEST(Jobserver, LeavesDescriptorsThatAreNotMakesAlone) {
  int ends[2];
  ASSERT_EQ(pipe2(ends, O_CLOEXEC), 0);
  const Descriptor reading(ends[0]);
  const Descriptor writing(ends[1]);
  write_fully(ends[1], "data");
  for (const std::string& address :
       {std::to_string(ends[0]) + "," + std::to_string(ends[1]), std::string("-2,-2"),
        std::string("fifo:/dev/null"), std::string("nonsense")}) {
    Jobserver jobserver("-j3 --jobserver-auth=" + address, 100);
    EXPECT_EQ(acquire_all(jobserver), 1U) << address;
    EXPECT_EQ(jobserver.child_makeflags(), "-j1");
  }
}

TEST(Jobserver, TheEndsOfTwoPipesAreNoJobserver) {
  int first[2];
  int other[2];
  ASSERT_EQ(pipe(first) + pipe(other), 0);
  const Descriptor ends[] = {Descriptor(first[0]), Descriptor(first[1]), Descriptor(other[0]),
                             Descriptor(other[1])};
  write_fully(first[1], "data");
  Jobserver jobserver("--jobserver-auth=" + std::to_string(first[0]) + "," + std::to_string(other[1]), 100);
  EXPECT_EQ(acquire_all(jobserver), 1U);
}

TEST(Jobserver, ItsOwnPoolIsPutRightWhenTheLastChildHasEnded) {
  Jobserver jobserver("", 5);
  EXPECT_TRUE(jobserver.try_acquire() && jobserver.try_acquire());
  jobserver.count_children(2);
  char kept[3];
  EXPECT_EQ(read(jobserver.address().read, kept, sizeof kept), 3);
  jobserver.count_children(-1);
  EXPECT_EQ(acquire_all(jobserver), 0U);
  jobserver.count_children(-1);
  EXPECT_EQ(acquire_all(jobserver), 3U);

  jobserver.release();
  jobserver.count_children(1);
  write_fully(jobserver.address().write, "++++");
  jobserver.count_children(-1);
  EXPECT_EQ(acquire_all(jobserver), 1U);
  EXPECT_EQ(poll_one(jobserver.address().read, POLLIN), 0);
}

TEST(Jobserver, ServesItsOwnSlotsWhenMakeOffersNone) {
  Jobserver jobserver("k", 4);
  EXPECT_TRUE(jobserver.child_makeflags().starts_with("k -j4 --jobserver-auth="));
  EXPECT_EQ(acquire_all(jobserver), 4U);
  for (int count = 0; count < 4; ++count) jobserver.release();
  EXPECT_EQ(acquire_all(jobserver), 4U);
}

} // namespace
} // namespace collet::detail
