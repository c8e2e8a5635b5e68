"""The file of finished work from which an interrupted command resumes."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wzapp.cli import terminal


@contextmanager
def checkpoint_for(
    question: object, folder: str, parts: str, named: Path | None = None
) -> Iterator[Path | None]:
    """A file for this question in a folder of the user's cache, which goes once the command has ended well.

    A file that the user `named` stands in for it, and stays. `parts` is the word for what the file holds.
    """
    from wzsim.support.installation import user_cache

    cache, digest = user_cache(), hashlib.sha256(repr(question).encode()).hexdigest()[:24]
    checkpoint = named or (cache and cache / folder / f"{digest}.jsonl")
    try:
        yield checkpoint
    except KeyboardInterrupt:
        if checkpoint:
            terminal.tell(f"Interrupted. Run the same command again to resume from the finished {parts}.")
        raise
    if checkpoint and not named:
        with suppress(OSError):
            checkpoint.unlink()
