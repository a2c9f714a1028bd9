"""Checks that a trace is JSON whose slices are balanced, and prints the names of its events and tasks."""

import json
import sys
from pathlib import Path

events = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))["traceEvents"]
begun = sorted(event["tid"] for event in events if event["ph"] == "B")
ended = sorted(event["tid"] for event in events if event["ph"] == "E")
assert begun == ended, (begun, ended)
print(*sorted({event["name"] for event in events if event["ph"] == "i"}))
print(*(event["args"]["name"] for event in events if event["name"] == "thread_name"), sep=", ")
