"""What Ctrl-C and SIGTERM do to a command."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from types import FrameType

from srd_batch.errors import RunError

_LOOK_AGAIN_SECONDS = 0.1


@contextmanager
def interruptible(message: str) -> Iterator[None]:
    """Ctrl-C and SIGTERM both unwind the stack, and then end the command with `message`."""

    def interrupt(_number: int, _frame: FrameType | None) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second one must not cut the clean-up
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    except KeyboardInterrupt:
        raise RunError(message) from None


def stoppable(work: Callable[[], bool], stopping: threading.Event) -> bool:
    """Do `work`, which watches `stopping`. Ctrl-C and SIGTERM both set that.

    The system may hand a signal to any thread, but Python handles it only once the main thread
    wakes, so that thread never waits for long. Nor does it do the work: the handler needs the lock
    inside `stopping`, which the code that it interrupts must not hold.
    """
    from concurrent.futures import ThreadPoolExecutor, wait

    earlier = count()

    def stop(_number: int, _frame: FrameType | None) -> None:
        if not next(earlier):  # a second signal may interrupt this very handler
            stopping.set()

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)
    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(work)
        while not wait([outcome], _LOOK_AGAIN_SECONDS).done:
            pass
    return outcome.result()
