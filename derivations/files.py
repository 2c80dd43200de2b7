"""The checkout that holds the generated files."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def read_or_empty(path: Path) -> str:
    """The text at `path`, whatever its line endings, or "" if it cannot be read."""
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
