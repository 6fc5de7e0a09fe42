"""The `lapwing` command. It stands apart from the package, to spare each run the import of pandas."""
import importlib.util
import os
import signal
import sys
from pathlib import Path


def main() -> None:
    package = importlib.util.find_spec("lapwing")
    assert package is not None and package.origin is not None
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and so would the program.
    os.execv(Path(package.origin).with_name("lapwing"), ["lapwing", *sys.argv[1:]])
