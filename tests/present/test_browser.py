"""Each kind of page, as headless Chromium lays it out on a phone and on a desk."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

import pytest

import rgop
from rgop.report import write_report
from tests.present.samples import AWKWARD_NAMES, MOMENTS, factor_moments, returns

NAMES = ("chromium", "chromium-browser", "google-chrome")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --hide-scrollbars --dump-dom"
)
WIDTHS = (320, 390, 720, 1280)
LONG = [f"Global {'Equity ' * 12}Class B", "W" * 60, *AWKWARD_NAMES]
SPOILED = {
    "off the screen": "h1 { width: 2000px }",
    "cut": "figure { overflow: hidden } svg { min-width: 2000px }",
    "too small": "svg { width: 40% }",
    "outside its chart": "svg text { letter-spacing: 2em }",
}

pytestmark = [
    pytest.mark.skipif(BROWSER is None, reason="there is no Chromium on the PATH"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


def results():
    history = returns(LONG, 96)
    moments, plan = rgop.estimate(history), {"horizon": 240, "max_loss": 0.3}
    yield "trades", rgop.optimize(moments, horizon=60, holdings={LONG[0]: 1}, cost=0.001)
    yield "held out", rgop.held_out(history, horizon=10**12)
    yield "withdrawal", rgop.held_out(history, plan=rgop.safe_withdrawal, **plan)
    yield "savings", rgop.savings_plan(MOMENTS, payment=1e6, **plan)
    capped = rgop.Constraints(upper=0.01)
    yield "capped", rgop.optimize(factor_moments(200), horizon=120, constraints=capped)
    yield "comparison", rgop.compare({LONG[1]: 1.5, LONG[0]: -0.5}, moments, horizon=10**6)
    yield "horizons", rgop.by_horizon(moments, horizons=range(12, 400, 12))
    yield "never", rgop.time_to_target(MOMENTS, target=2, epsilon=1e-6)
    mixes = {name: {name: 1} for name in LONG} | {"kelly": "kelly"}
    yield "backtest", rgop.backtest(history, window=24, horizon=12, strategies=mixes)
    yield "stress", rgop.stress(None, moments, horizon=12, paths=2000)


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    """One start of the browser lays out every page, each in a frame of every width."""
    folder, pages = tmp_path_factory.mktemp("browser"), {}
    for name, result in results():
        write_report(result, folder / "page.html", note="x" * 200)
        pages[name] = (folder / "page.html").read_text(encoding="utf-8")
    for fault, style in SPOILED.items():
        pages[fault] = pages["savings"].replace("</head>", f"<style>{style}</style></head>")
    frames = "".join(
        f'<iframe name="{name} at {width}" width="{width}" srcdoc="{html.escape(page)}"></iframe>'
        for name, page in pages.items()
        for width in WIDTHS
    )
    script = Path(__file__).with_name("overflow.js").read_text(encoding="utf-8")
    harness = folder / "all.html"
    harness.write_text(f'<meta charset="utf-8"><script>{script}</script>{frames}', encoding="utf-8")
    # Chromium does not start as root with its sandbox.
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={folder / 'profile'}"
    command = [BROWSER, *FLAGS.split(), *as_root, profile, harness.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=300)
    return json.loads(unquote(re.search(r"<body>(.*)</body>", done.stdout)[1]))


def test_nothing_overflows_and_a_spoiled_page_is_caught(faults):
    spoiled = {name: faults.pop(name) for name in list(faults) if name.startswith(tuple(SPOILED))}
    assert len(faults) == 10 * len(WIDTHS)
    assert {name: found[:3] for name, found in faults.items() if found} == {}
    assert len(spoiled) == len(SPOILED) * len(WIDTHS)
    for name, found in spoiled.items():
        assert name.partition(" at ")[0] in {fault.partition(":")[0] for fault in found}, name
