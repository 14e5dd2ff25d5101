"""CircuitPython keeps every name that it has loaded, in a table that grows by 3.9 KB at the 631st.

A few changes get a Pico there. By then its heap may have no such piece, and nothing more could be imported.
"""

import gc


def grow() -> None:
    """Fill the table now, with the shortest names there are: `chr` adds its result to it."""
    gc.collect()
    for start in range(0x100, 0x200, 32):
        before = gc.mem_free()  # type: ignore[attr-defined]
        for code in range(start, start + 32):
            chr(code)
        if before - gc.mem_free() > 3000:  # type: ignore[attr-defined]
            return
