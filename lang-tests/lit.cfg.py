"""Collet's own suite: the configuration that users get, and the places of this checkout."""

import platform
import shlex
import sys
from pathlib import Path
from typing import Any

# lit defines these names before it runs the file.
config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]

root = Path(__file__).resolve().parents[1]
build = Path(lit_config.params.get("build", root / "build")).absolute()
if not (build / "bin/collet").exists():
    lit_config.fatal(f"{build}/bin/collet is not built; run ./dev build")

lit_config.load_config(config, str(build / "share/collet/lit/collet.cfg.py"))
config.name = "collet"
config.test_source_root = str(root / "lang-tests")
config.test_exec_root = str(build / "lang-tests")
config.environment.setdefault("COLLET_CACHE", str(build / "cache"))
config.environment["COLLET_VERIFY"] = "1"
config.substitutions += [
    ("%python", shlex.quote(sys.executable)),
    ("%root", shlex.quote(str(root))),
    ("%prefix", shlex.quote(str(build))),
]
if platform.freedesktop_os_release().get("ID") == "debian":
    config.available_features.add("debian")
