"""The command line, for a process that stops when the scheduler that started it dies."""

import os
import signal
import threading

from srd_batch.cli import main


def _stop_at_end_of_input() -> None:
    os.read(0, 1)  # the scheduler holds the other end of this pipe, and never writes to it
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=_stop_at_end_of_input, daemon=True).start()
    main()
