"""Spare Python's garbage collector from searching a large model again and again while it is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

OBJECTS = 1_000_000  # about 100 MB of Pyomo's


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Unlike a pause, this still frees the equations of discarded meshes before they add up."""
    before = gc.get_threshold()
    if not 0 < before[0] < OBJECTS:
        yield
        return
    gc.set_threshold(OBJECTS, 0, 0)
    try:
        yield
    finally:
        gc.set_threshold(*before)
