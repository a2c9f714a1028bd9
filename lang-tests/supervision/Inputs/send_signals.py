"""Runs a command, and sends it each signal once its standard error has shown a text: TEXT:SIGNAL ... -- COMMAND."""

import signal
import subprocess
import sys


def main() -> None:
    split = sys.argv.index("--")
    # Lit ignores SIGINT, which the command would inherit.
    command = ["env", "--default-signal", *sys.argv[split + 1:]]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr is not None
        for step in sys.argv[1:split]:
            text, name = step.split(":")
            for line in process.stderr:
                print(line, end="", flush=True)
                if text in line:
                    break
            process.send_signal(signal.Signals[name])
        print(process.stderr.read(), end="")
    print("status", process.returncode)


main()
