"""The `pipefft` command."""

import signal
import sys

from . import _native


def main() -> int:
    # The command has its own handler for Ctrl-C, and Python's would add a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["pipefft", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
