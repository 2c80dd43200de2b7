"""Showing a result in a notebook."""

from importlib import import_module


class Displayed:
    """A result that a notebook shows as its document."""

    __slots__ = ()
    _presenter = "rgop.present.results"

    def _repr_html_(self) -> str:
        # The one call from a result up to its presentation, which is loaded only when it is needed.
        fragment: str = import_module(self._presenter).notebook_html(self)
        return fragment
