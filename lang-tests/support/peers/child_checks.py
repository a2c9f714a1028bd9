"""Checks the children of io/Inputs/surroundings.fe. The working directory has a folder `sub`."""

import json
import os
import pty
import resource
import select
import signal
import subprocess
import sys
from pathlib import Path

from service import TIME_LIMIT, await_end_of, expect, expect_in, read_line, started


def output_of(*command: str | bytes) -> bytes:
    return subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=TIME_LIMIT).stdout


def no_descendant_outlives_it(program: str) -> None:
    for number in signal.SIGKILL, signal.SIGHUP, signal.SIGUSR1, signal.SIGSEGV:
        with started("env", "--default-signal", program, "family") as process:
            grandchild = read_line(process)
            process.send_signal(number)
            expect(process.wait(TIME_LIMIT), -number)
        await_end_of(grandchild)
    for mode, status in ("abort", -signal.SIGABRT), ("exit", 3):
        with started(program, mode) as process:
            grandchild = read_line(process)
            assert grandchild, "what was printed just before the end is lost"
            expect(process.wait(TIME_LIMIT), status)
        await_end_of(grandchild)


def that_holds_from_the_first_instant_and_with_few_descriptors(program: str) -> None:
    family = "sleep 600 & echo $! > id; kill -KILL $PPID; wait"
    only_child = "echo $$ > id; kill -KILL $PPID; exec sleep 600"
    for limit, script in [(1000, family)] * 20 + [(20, only_child)]:
        limited = f'ulimit -n {limit}; exec "$0" run sh -c "$1"'
        expect(subprocess.run(["sh", "-c", limited, program, script], timeout=TIME_LIMIT).returncode, -signal.SIGKILL)
        await_end_of(Path("id").read_text().strip())


def a_finished_child_may_leave_a_daemon(program: str) -> None:
    output_of(program, "run", "sh", "-c", "exec > /dev/null 2>&1; cat fifo &")
    output_of("sh", "-c", "echo this needs a reader > fifo")


def a_crash_returns_the_tokens(program: str) -> None:
    reading, writing = os.pipe()
    os.write(writing, b"t")
    crashed = subprocess.run([program, "jobs-then-abort"], pass_fds=(reading, writing), timeout=TIME_LIMIT,
                             env=os.environ | {"MAKEFLAGS": f"-j2 --jobserver-auth={reading},{writing}"})
    expect(crashed.returncode, -signal.SIGABRT)
    os.close(writing)
    expect(os.read(reading, 10), b"t")


def first_line_on_a_terminal(*command: str) -> str:
    process, terminal = pty.fork()
    if process == 0:
        os.execvp("env", ["env", "--default-signal", *command])
    text = b""
    while b"\n" not in text and select.select([terminal], [], [], TIME_LIMIT)[0]:
        text += os.read(terminal, 1000)
    os.kill(process, signal.SIGKILL)
    os.waitpid(process, 0)
    os.close(terminal)
    return text.decode()


def a_child_that_wants_the_terminal_is_reported(program: str) -> None:
    for script, report in [("cat /dev/tty; true", "error: IoError"),
                           ("stty -echo < /dev/tty", "cannot run sh: it wants the terminal"),
                           ("timeout 600 cat /dev/tty; true", "of sh is stopped; it may want the terminal"),
                           ("echo it may write > /dev/tty", "it may write")]:
        expect_in(report, first_line_on_a_terminal(program, "run", "sh", "-c", script))


def children_get_the_right_surroundings(program: str) -> None:
    expect(output_of("env", "--ignore-signal=CHLD", program, "run", "echo", "reaped"), b"reaped\n")
    ignoring = ["env", "--default-signal", "--ignore-signal=HUP,PIPE,TERM", "--block-signal=USR1"]
    status = output_of(*ignoring, program, "run", "grep", "^Sig[BI]", "/proc/self/status")
    # The last digits, since C keeps two higher signals for itself.
    expect([line[-7:] for line in status.splitlines()], [b"0000000", b"0000001"])
    expect(output_of(program, "run-in", "sub/.", "printenv", "PWD").decode(), f"{Path('sub').resolve()}\n")
    expect(output_of("env", "COLLET_TRACE=trace.json", program, "run", "sh", "-c", "echo $COLLET_TRACE"), b"\n")

    os.mkdir(b"caf\xe9")
    output_of("env", b"WORD=\xff", program, "run-in", b"caf\xe9", "sh", "-c", 'echo "$WORD$0" > seen', b"\xfe")
    expect(Path(os.fsdecode(b"caf\xe9/seen")).read_bytes(), b"\xff\xfe\n")


def two_programs_do_not_share_a_trace(program: str) -> None:
    output_of("env", "COLLET_TRACE=both.json", program, "run", "env", "COLLET_TRACE=both.json", program, "run", "true")
    traces = [json.loads(file.read_text()) for file in Path().glob("both.json*")]
    expect(len(traces), 2)


def main(program: str) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    no_descendant_outlives_it(program)
    that_holds_from_the_first_instant_and_with_few_descriptors(program)
    a_finished_child_may_leave_a_daemon(program)
    a_crash_returns_the_tokens(program)
    a_child_that_wants_the_terminal_is_reported(program)
    children_get_the_right_surroundings(program)
    two_programs_do_not_share_a_trace(program)


if __name__ == "__main__":
    main(sys.argv[1])
