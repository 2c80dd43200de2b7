"""Made-up markets, and a reader of the pages that are written about them."""

from html.parser import HTMLParser

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import rgop

MOMENTS = rgop.Moments(
    {"Stocks": 0.01, "Bonds": 0.004, "Gold": 0.006},
    [[0.0025, 0.0002, 0.0001], [0.0002, 0.0004, 0.0], [0.0001, 0.0, 0.002]],
)
AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    "$x$ \\frac",
    "_hidden",
    "a&b\\$",
    "日本株",
    "\x1b[2J",
]
QUADRATIC, REAL = "quadratic approximation", "actual wealth, provided that no "


def returns(names, rows=60):
    values = np.random.default_rng(0).normal(0.008, 0.03, (rows, len(names)))
    return pd.DataFrame(values, pd.date_range("2010-01-31", periods=rows, freq="ME"), names)


def alike(names):
    """Moments under which every asset is held."""
    return rgop.Moments(dict.fromkeys(names, 0.008), 0.001 * np.eye(len(names)))


def axes():
    return Figure(layout="constrained").subplots()


def curves(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def subtitle(ax):
    return ax.texts[0].get_text()


class Page(HTMLParser):
    """`prose` is the text outside the charts; `charts` has the title, then the texts, of each."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.words, self.charts = set(), [], [], []
        self.in_chart = self.in_style = False
        self.feed(html)
        self.prose = " ".join(self.words)

    @classmethod
    def at(cls, path):
        return cls(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes
        self.in_style = tag in ("style", "template")
        self.in_chart |= tag == "svg"
        if tag == "figure":
            self.charts.append([dict(attributes)["aria-label"]])

    def handle_endtag(self, tag):
        self.in_chart &= tag != "svg"
        self.in_style = False

    def handle_data(self, data):
        if data.strip() and not self.in_style:
            (self.charts[-1] if self.in_chart else self.words).append(data.strip())

    def chart(self, title):
        [found] = [texts for texts in self.charts if texts[0].startswith(title)]
        return found


def factor_moments(size):
    random = np.random.default_rng(0)
    loadings = random.normal([1, 0, 0], 0.3, (size, 3))
    mean = dict(
        zip((f"Fund {i}" for i in range(size)), random.normal(0.008, 0.002, size), strict=True)
    )
    return rgop.Moments.from_factors(
        mean, loadings, np.eye(3) / 900, random.uniform(1, 9, size) / 1e3
    )
