"""The manual's pages."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"


def pages(names: list[str] | None = None) -> list[Path]:
    """The pages at these paths, or else the README and every page of the manual."""
    return [Path(name).resolve() for name in names or ()] or [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
