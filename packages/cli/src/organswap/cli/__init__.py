"""The command line: argument parsing, progress and printing."""

from organswap.cli.app import main

__all__ = ["main"]
