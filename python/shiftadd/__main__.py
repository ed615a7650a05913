"""The command `shiftadd`."""

import signal
import sys

from . import _native


def main() -> int:
    # Python would act on an interrupt only once the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
