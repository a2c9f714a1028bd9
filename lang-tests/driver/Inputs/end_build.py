"""Sends `collet` a signal while its tool works, and waits for the tool and the tool's own child to end.

    end_build.py SIGNAL COMMAND...

They write a line to the descriptor in $ALIVE and keep it open, so its end is theirs.
"""

import os
import resource
import select
import signal
import subprocess
import sys

# Only there to end a hang.
TIME_LIMIT = 120

number = signal.Signals[sys.argv[1]]
signal.signal(signal.SIGINT, signal.SIG_DFL)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
reading, writing = os.pipe()
collet = subprocess.Popen(sys.argv[2:], pass_fds=[writing], env={**os.environ, "ALIVE": str(writing)})
os.close(writing)
if not os.read(reading, 100):
    sys.exit("the tool never started")
collet.send_signal(number)
if collet.wait(TIME_LIMIT) != -number:
    sys.exit(f"collet ended with {collet.returncode}")
if not select.select([reading], [], [], TIME_LIMIT)[0] or os.read(reading, 100):
    sys.exit("a process has outlived collet")
