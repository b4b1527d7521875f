"""Writing a file whole or not at all."""

import os
from collections.abc import Iterable

from bnsens.errors import InputError


def extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def relative_path(path: str, start: str = os.curdir) -> str:
    """The path from `start`, or the whole path if there is no way, as between Windows drives."""
    try:
        return os.path.relpath(path, start)
    except ValueError:
        return os.path.abspath(path)


def same_file(first: str, second: str) -> bool:
    """Whether two paths, which need not exist yet, lead to one file."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def write_whole(path: str, chunks: Iterable[bytes]) -> None:
    """Write beside `path`, then move into place, so that a failure leaves it as it was."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe must be written to, never replaced.
            with open(path, "wb") as stream:
                stream.writelines(chunks)
        else:
            _replace(os.path.realpath(path), chunks)
    except BrokenPipeError:
        raise
    except OSError as error:
        advice = "Choose a path in a folder that exists and can be written."
        raise InputError(f"cannot be written: {error.strerror}. {advice}", file=path) from None


def _replace(path: str, chunks: Iterable[bytes]) -> None:
    partial = os.path.join(os.path.dirname(path), f".bnsens-{os.urandom(6).hex()}.partial")
    try:
        with open(partial, "xb") as stream:
            if os.path.exists(path):
                os.chmod(partial, os.stat(path).st_mode & 0o777)
            stream.writelines(chunks)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(partial, path)
    finally:
        if os.path.exists(partial):
            os.remove(partial)
