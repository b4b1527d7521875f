"""Exit statuses, and the only way to standard error."""

import sys

from bnsens.cells import visible

FAILED = 1
INVALID = 2
PAST_LIMIT = 3
INTERRUPTED = 130


def tell(message: str, end: str = "\n") -> None:
    sys.stderr.write(visible(message) + end)
    sys.stderr.flush()


def warn(*messages: str) -> None:
    for message in messages:
        tell(f"warning: {message}")
