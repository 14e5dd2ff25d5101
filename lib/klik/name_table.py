"""CircuitPython keeps every name that it has compiled, in a table that grows by 7.7 KB at the 1,271st.

Late in a session the heap may have no such piece, and then nothing more could ever be imported.
"""

import gc


def grow() -> None:
    """Fill the table now, with the shortest names there are: `chr` adds its result to it."""
    gc.collect()  # only once: MIDI is waiting
    for start in range(0x100, 0x400, 64):
        before = gc.mem_free()  # type: ignore[attr-defined]
        for code in range(start, start + 64):
            chr(code)
        if before - gc.mem_free() > 4096:  # type: ignore[attr-defined]
            return
