"""Prints a function whose body is OPEN * COUNT, MIDDLE, CLOSE * COUNT: repeat.py COUNT OPEN MIDDLE CLOSE."""

import sys


def main() -> None:
    count, opening, middle, closing = sys.argv[1:]
    body = (opening * int(count) + middle + closing * int(count)).replace("\\n", "\n")
    print(f"function f(a: i32, c: Bool) -> i32 {{\n{body}\n}}")


if __name__ == "__main__":
    main()
