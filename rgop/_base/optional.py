"""Explaining why an optional dependency could not be imported."""

from importlib.util import find_spec


def import_failure(package: str, error: Exception, requirement: str) -> str:
    """Advise installing `requirement` only if `package` is missing, and else quote the error."""
    if find_spec(package) is None:
        return f"It is not installed. Run: pip install {requirement}"
    return f"It is installed, but is too old or broken, and cannot be imported: {error}"
