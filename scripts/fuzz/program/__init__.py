"""The fuzzer's own form of a program: its types, its tree and its text."""
