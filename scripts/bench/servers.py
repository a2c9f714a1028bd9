"""The CPU time that a server spends on each request of `wrk`, over loopback."""

import os
import re
import statistics
import subprocess
import sys
import urllib.request

from measure import Command

CONNECTIONS = 64
SECONDS = 2


def cpu_per_request(server: Command) -> float:
    with server.start() as process:
        try:
            assert process.stdout
            url = f"http://127.0.0.1:{int(process.stdout.readline())}/"
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=10) as response:
                body = response.read()
            load = subprocess.run(["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{SECONDS}s", url], capture_output=True,
                                  text=True, check=True).stdout
        finally:
            os.kill(process.pid, 9)
            _, process.returncode, usage = os.wait4(process.pid, 0)
    requests = re.search(r"(\d+) requests in", load)
    if body != b"hello" or not requests or "errors" in load or "Non-2xx" in load:
        sys.exit(f"{server.words} answered wrongly: {body!r}\n{load}")
    return float(usage.ru_utime + usage.ru_stime) / int(requests[1])


def compare_servers(servers: dict[str, Command], runs: int) -> dict[str, float]:
    rounds = [{name: cpu_per_request(server) for name, server in servers.items()} for _ in range(runs)]
    return {name: statistics.median(each[name] for each in rounds) for name in servers}
