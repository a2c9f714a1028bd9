"""Writes one program into a folder in many encodings, each as NAME/main.fe: encode.py FOLDER."""

import codecs
import sys
from pathlib import Path

PROGRAM = 'function main() {\n\tconst text = "é😀\n"\n\tprintln(text) // “comment”\n}\n'
LATIN_1 = b'function main() {\r\n    println("caf\xe9")\r\n}\r\n'

FILES = {
    "clean": PROGRAM.encode(),
    "mark": codecs.BOM_UTF8 + PROGRAM.encode(),
    "crlf": PROGRAM.replace("\n", "\r\n").encode(),
    "cr": PROGRAM.replace("\n", "\r").encode(),
    "unfinished": PROGRAM.rstrip().encode(),
    "little": codecs.BOM_UTF16_LE + PROGRAM.replace("\n", "\r\n").encode("utf-16-le"),
    "big": codecs.BOM_UTF16_BE + PROGRAM.encode("utf-16-be"),
    "empty": b"",
    "latin": LATIN_1,
    "unmarked": "function main() {}\n".encode("utf-16-le"),
    "utf32": PROGRAM.encode("utf-32"),
    "cut": PROGRAM.encode("utf-16")[:-1],
    "surrogate": "\n\n".encode("utf-16") + b"\x00\xd8\x41\x00",
    "binary": b"\x7fELF\x02\x01\x01" + bytes(range(256)),
    "nul": b"function main() {\n    // \x00\n}\n",
}


def main() -> None:
    for name, contents in FILES.items():
        folder = Path(sys.argv[1]) / name
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "main.fe").write_bytes(contents)


if __name__ == "__main__":
    main()
