"""The start of the wsu2 command, and of python -m wsu2.

It imports nothing heavy before it can report that the system is short of something.
"""

import errno
import gc
import os
import sys
from contextlib import suppress

_OBJECTS_PER_COLLECTION = 200_000  # imports and plans make many objects, and next to no garbage
_NO_MEMORY = (
    "failed to map segment",
    "cannot allocate memory",
    "cannot map zero-fill pages",
    "out of memory",
)


def _cause(error: BaseException) -> str | None:
    """What the system lacks, if that is why this went wrong."""
    links: list[BaseException] = [error]
    while (earlier := links[-1].__cause__ or links[-1].__context__) and len(links) < 10:
        links.append(earlier)
    if any(
        isinstance(each, MemoryError) or any(words in str(each).lower() for words in _NO_MEMORY)
        for each in links
    ):
        return "there is too little memory to run; raise the limit on it, such as 'ulimit -v'"
    if any("No usable temporary directory" in str(each) for each in links):
        return "no temporary folder can be written to; set TMPDIR to one"
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EBADF, errno.EFBIG, errno.EIO):
        return f"the output cannot be written: {error.strerror}"
    return f"the system refuses: {error.strerror}" if isinstance(error, OSError) and error.errno else None


def _flush_or_drop() -> None:
    """What a stream has refused would fail again at exit, with a traceback."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _hold_closed_streams() -> None:
    """Or the next file to be opened would take the number of one, and get what is meant for it."""
    with suppress(OSError):
        while (descriptor := os.open(os.devnull, os.O_RDONLY)) <= 2:
            pass
        os.close(descriptor)


def main() -> None:
    # No large matrix is multiplied, and OpenBLAS ends the process if it cannot start a thread for each core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _hold_closed_streams()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        from wsu2.cli.main import main as run

        run()
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if (cause := _cause(error)) is None:
            raise
        with suppress(OSError):
            os.write(2, f"error: {cause}\n".encode())
        sys.exit(2)
    finally:
        _flush_or_drop()
        gc.freeze()  # or Python would search every object for cycles as it ends


if __name__ == "__main__":
    main()
