"""A lit configuration for suites of Collet programs. Load it from your own lit.cfg.py.

It puts `collet`, FileCheck, `not`, `count` and split-file in PATH, and defines:

  %verify FILE         exactly the lines marked `// error: CODE` or `// warning: CODE` are diagnosed
  %run FILE            builds it, and runs it on `threads`, `single` and several seeds of `sim`
  %run-matrix FILE     the same under g++ and clang++, optimised and not
  %run-sanitized FILE  the same under ASan with UBSan, and under TSan
  %build FILE -o EXE   only builds it, as %run does

With `--param cxx=COMPILER`, that compiler builds the programs, those of %run-matrix too.
"""

import os
import shlex
import shutil
import sys
from pathlib import Path
from typing import Any

import lit.formats

# lit defines these names before it runs the file.
config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]

here = Path(os.path.abspath(__file__)).parent
prefix = here.parents[2]
file_check = shutil.which("FileCheck-19") or shutil.which("FileCheck") or "/usr/lib/llvm-19/bin/FileCheck"

config.test_format = lit.formats.ShTest()
config.suffixes = [".fe", ".test"]
config.excludes = ["Inputs", "Output"]
config.environment["PATH"] = os.pathsep.join(
    [str(prefix / "bin"), config.environment["PATH"], str(Path(file_check).resolve().parent)])
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"
for name in ("HOME", "XDG_CACHE_HOME", "COLLET_CACHE", "COLLET_CACHE_LIMIT", "COLLET_CXX", "COLLET_VERIFY"):
    if name in os.environ:
        config.environment[name] = os.environ[name]
matrix = ["--builds=matrix"]
if compiler := lit_config.params.get("cxx"):
    config.environment["COLLET_CXX"] = compiler
    matrix = ["--builds=profiles"]
# Each test runs in a folder of its own.
for name in ("COLLET_CACHE", "COLLET_CXX"):
    if (path := config.environment.get(name)) and (name == "COLLET_CACHE" or os.sep in path):
        config.environment[name] = os.path.abspath(path)


def substitute(word: str, *command: str) -> None:
    config.substitutions.append((word + r"(?![\w-])", shlex.join(command).replace("\\", r"\\")))


run = (sys.executable, str(here / "run.py"))
substitute("%collet", str(prefix / "bin/collet"))
substitute("%verify", sys.executable, str(here / "verify.py"))
substitute("%run", *run)
substitute("%run-matrix", *run, *matrix)
substitute("%run-sanitized", *run, "--builds=sanitized")
substitute("%build", *run, "--only-build")
