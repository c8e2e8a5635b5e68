"""Markdown tables, printed a row at a time."""


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def note(*words: str) -> None:
    """A line of text, set apart from the table above it."""
    print()
    print(*words, flush=True)
