"""Run each draw in a process of its own, so that one that dies or hangs costs only its own row."""

import multiprocessing
import time
from multiprocessing.connection import wait


def each_alone(work, rows, workers, patience):
    """Yield the last row that the generator `work(row)` gave for each, with `died` if it did not end well.

    The processes are forked, so each starts with the libraries loaded and with nothing left of an earlier draw.
    """
    context, waiting, running = multiprocessing.get_context("fork"), list(reversed(rows)), {}
    while waiting or running:
        while waiting and len(running) < workers:
            row, (ours, theirs) = waiting.pop(), context.Pipe(duplex=False)
            process = context.Process(target=_send, args=(work, row, theirs))
            process.start()
            theirs.close()
            running[ours] = process, time.monotonic(), row
        for pipe in wait(list(running), timeout=1):
            process, start, row = running[pipe]
            try:
                running[pipe] = process, start, pipe.recv()
            except EOFError:
                process.join()
                del running[pipe]
                death = {"died": f"code {process.exitcode} after {time.monotonic() - start:.0f} s"}
                yield row | (death if process.exitcode else {})
        for process, start, _ in running.values():
            if time.monotonic() - start > patience:
                process.kill()


def _send(work, row, pipe):
    try:
        for each in work(row):
            pipe.send(row := each)
    except Exception as error:
        pipe.send(row | {"error": repr(error)})
        raise
