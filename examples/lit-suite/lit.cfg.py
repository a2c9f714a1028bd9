"""A lit suite for a project's own Collet programs. It tests with the `collet` that is in PATH."""

import shutil
from pathlib import Path
from typing import Any

# lit defines these names before it runs the file.
config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]

collet = shutil.which("collet") or lit_config.fatal("collet is not in PATH")
lit_config.load_config(config, str(Path(collet).resolve().parents[1] / "share/collet/lit/collet.cfg.py"))
config.name = "example"
