"""Sends signals to io/Inputs/surroundings.fe."""

import signal
import subprocess
import sys

from service import TIME_LIMIT, expect, expect_in, read_line, started

USUAL_SIGNALS = ["env", "--default-signal"]


def cleans_up_and_dies_by(number: int, process: "subprocess.Popen[str]") -> None:
    expect(process.communicate("", TIME_LIMIT), ("cleaning\ncleaned\n", ""))
    expect(process.returncode, -number)


def each_stop_signal_is_a_shutdown(program: str) -> None:
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        with started(*USUAL_SIGNALS, "--block-signal", program, "wait") as process:
            expect(read_line(process), "ready")
            process.send_signal(number)
            cleans_up_and_dies_by(number, process)


def ignored_signals_stay_so(program: str) -> None:
    with started(*USUAL_SIGNALS, "--ignore-signal=INT,HUP,QUIT", program, "wait") as process:
        expect(read_line(process), "ready")
        for number in signal.SIGINT, signal.SIGHUP, signal.SIGQUIT, signal.SIGTERM:
            process.send_signal(number)
        cleans_up_and_dies_by(signal.SIGTERM, process)


def an_echo_counts_once(program: str) -> None:
    with started(*USUAL_SIGNALS, program, "twice") as process:
        expect(process.communicate("", TIME_LIMIT), ("cleaned\n", ""))
        expect(process.returncode, -signal.SIGTERM)


def a_later_signal_kills(program: str) -> None:
    with started(*USUAL_SIGNALS, program, "wait") as process:
        expect(read_line(process), "ready")
        process.terminate()
        expect(read_line(process), "cleaning")
        for _ in range(10 * TIME_LIMIT):
            process.terminate()
            try:
                process.wait(0.1)
                break
            except subprocess.TimeoutExpired:
                pass
        expect(process.returncode, -signal.SIGTERM)
        expect(read_line(process), "")


def a_dump_shows_where_a_task_blocks(program: str) -> None:
    with started(*USUAL_SIGNALS, program, "stuck") as process:
        assert process.stderr
        expect(read_line(process), "ready")
        activity = "running"
        while "running" in activity or "standard stream" in activity:
            process.send_signal(signal.SIGQUIT)
            activity = [process.stderr.readline() for _ in range(3)][2]
        expect_in("blocks its thread at ", activity)
        expect_in("surroundings.fe:", activity)


def main(program: str) -> None:
    each_stop_signal_is_a_shutdown(program)
    ignored_signals_stay_so(program)
    an_echo_counts_once(program)
    a_later_signal_kills(program)
    a_dump_shows_where_a_task_blocks(program)


if __name__ == "__main__":
    main(sys.argv[1])
