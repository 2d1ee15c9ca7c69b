"""Connect to Ray, and call `RayTasks` for the parent until it closes our standard input."""

import logging
import os
import queue
import threading
import time
from contextlib import suppress
from typing import IO, Any

from srd_batch.errors import TOKEN_REMEDY, RunError
from srd_batch.ray_driver.channel import NotJoinedError, receive, send

_FAREWELL_SECONDS = 3.0


def main() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # Ray prints, and so do the processes that it starts
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    import ray

    from srd_batch.ray_driver.tasks import RayTasks

    tasks = None
    while call := calls.get():
        try:
            if tasks is None:
                _connect(*call[1:])
                tasks, answer = RayTasks(), None
            else:
                answer = tasks.call(*call)
        except RunError as error:
            answer = error
        except Exception as error:
            answer = RunError(f"Ray failed: {type(error).__name__}: {error}")
        with suppress(BrokenPipeError):
            send(answers, answer)
        del call, answer
    ray.shutdown()
    os._exit(0)


def _listen(requests: IO[bytes], calls: "queue.SimpleQueue[Any]") -> None:
    with suppress(EOFError):
        while True:
            calls.put(receive(requests))
    calls.put(None)
    time.sleep(_FAREWELL_SECONDS)  # Ray may be stuck in a call that never returns
    os._exit(1)


def _connect(address: str | None, sizes: dict[str, Any]) -> None:
    import ray

    quiet: dict[str, Any] = {"log_to_driver": False, "logging_level": logging.ERROR}
    if address is None:
        ray.init("local", include_dashboard=False, **sizes, **quiet)
        return
    try:
        ray.init(address, **quiet)
    except Exception as error:
        said = f"{error!r} {error.__context__!r}".lower()  # older releases raise a bare error
        # The second is what Ray says if it looks at the fork just as that dies.
        if "starting ray client server failed" in said or "zombieprocess" in said:
            raise NotJoinedError("its client server failed to start") from None
        if "authenticat" in said:
            raise RunError(f"The cluster at {address} refused us. {TOKEN_REMEDY}") from None
        reason = str(error) or str(error.__context__).strip().rpartition("\n")[2]
        raise RunError(f"Cannot join the Ray cluster at {address}: {reason}") from None


if __name__ == "__main__":
    main()
