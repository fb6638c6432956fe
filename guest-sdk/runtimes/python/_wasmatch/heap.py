"""Players share the runtime's memory until they write to a page, and each such page costs them time to start."""

import gc

# A hole as large as this does no harm, since its pages are used one after another.
FENCE_BYTES = 1 << 20
MAX_FILLERS = 100_000

fillers: list[object] = [None] * MAX_FILLERS


def settle() -> None:
    """Leaves the collector nothing to look at, and the allocator no holes to scatter new objects into."""
    gc.collect()
    top = id(bytes(FENCE_BYTES))
    count = 0
    for size in (4000, 1000, 250, 100, 40, 20, 2, None):
        while count < MAX_FILLERS:
            fillers[count] = filler = object() if size is None else bytes(size)
            count += 1
            if id(filler) >= top:
                break
    gc.freeze()
