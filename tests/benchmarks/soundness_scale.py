"""Search for the slowest file under 1 MB that passes the checker's limits.

python -m tests.benchmarks.soundness_scale [STEPS [SEED]]

It starts from one file for each of the checker's loops, and then alters the slowest so far of some
loop, a step at a time. The slowest files also go through `rgop verify`. Each runs in a process of
its own, with 1 GB of address space, so this needs Linux.
"""

import dataclasses
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from rgop.certificate import checker
from tests.benchmarks.timing import report
from tests.certificate.costly import ALL, COSTLY, FIELDS, PROGRAMS, STYLES, Recipe, built
from tests.certificate.documents import CASES
from tests.certificate.oversized import long_rows

MOST_BYTES, MOST_SECONDS, MOST_MEMORY = 10**6, 10, 10**9
CHECKER = (sys.executable, "-I", "-S", checker.__file__)
COMMAND = (sys.executable, "-m", "rgop", "verify")
FINALISTS = 3


class Run(NamedTuple):
    seconds: float
    megabytes: float
    has_verdict: bool


def _cap():
    resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (3 * MOST_SECONDS,) * 2)


def measured(name, text, command=CHECKER, most=MOST_SECONDS):
    with tempfile.NamedTemporaryFile() as file, tempfile.TemporaryFile() as errors:
        Path(file.name).write_bytes(text)
        streams = {"stdout": subprocess.DEVNULL, "stderr": errors}
        with subprocess.Popen([*command, file.name], preexec_fn=_cap, **streams) as process:
            _, status, usage = os.wait4(process.pid, 0)
        errors.seek(0)
        reason = errors.read().decode()
    has_verdict = os.waitstatus_to_exitcode(status) in (0, 1) and "Traceback" not in reason
    run = Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000, has_verdict)
    figure = f"{len(text) / 1e6:.2f} MB: {run.seconds:.1f} s, {run.megabytes:.0f} MB"
    outcome = "rejected" if reason else "accepted"
    report(f"{name} ({outcome})", figure, f"<= {most} s", has_verdict and run.seconds <= most)
    return run


def text_of(recipe):
    return json.dumps(built(recipe), separators=(",", ":")).encode()


def page_of(text):
    """A page with as many copies of the certificate as a report may hold."""
    element = b'<template class="rgop-certificate">' + text + b"</template>"
    return element * ((MOST_BYTES - 1) // len(element))


def with_long_names():
    """A certificate with long asset names, which the verdict repeats for each coefficient."""
    document = built(Recipe(assets=100, factors=0, rows=2200))
    document["provenance"]["assets"] = ["\U0001f600" * 60, "\U0001f600" + "\U000e0001" * 59] * 50
    return json.dumps(document, separators=(",", ":")).encode()


def altered(recipe, rng):
    """The recipe with one or two more long fields, and perhaps another shape."""
    long = dict(recipe.long)
    for name in rng.sample(FIELDS, rng.choice([1, 2])):
        digits = rng.choice([20, 60, 140, 380, 1000, 3000])
        long[name] = (rng.choice(STYLES), digits, rng.choice([1, 1, 30, 1000, ALL]))
    sizes = {key: getattr(recipe, key) for key in ("assets", "factors", "rows", "knots", "horizon")}
    resized = [{key: round(n * rng.uniform(0.7, 1.1))} for key, n in sizes.items() if n and n > 9]
    shapes = [{"program": rng.choice(PROGRAMS)}, {"trading": not recipe.trading}, {"rows": 0}]
    return dataclasses.replace(recipe, long=long, **rng.choice([{}, *resized, *resized, *shapes]))


def may_fit(recipe):
    """Whether the recipe may fit the size limit. This spares building most files that cannot."""
    width = recipe.assets if recipe.program in ("5", "9", "10") else 1
    order = width * (recipe.horizon if recipe.program in ("5", "9", "16") else 1)
    return order < checker.MOST_ORDER and all(
        style == "exponent" or digits * min(count, 10 * recipe.assets) < MOST_BYTES
        for style, digits, count in recipe.long.values()
    )


def main(steps="150", seed="0"):
    rng = random.Random(int(seed))
    for path in sorted(CASES.glob("slow_*.json")):
        measured(f"{path.name}, rgop verify", path.read_bytes(), COMMAND, most=3)
    measured("a long denominator in each row of A", long_rows(2500, 1000), COMMAND)
    found = [(measured(name, text_of(each)), name, each) for name, each in COSTLY.items()]
    while len(found) < len(COSTLY) + int(steps):
        name = rng.choice(list(COSTLY))
        *_, parent = max((each for each in found if each[1] == name), key=lambda each: each[0])
        if may_fit(child := altered(parent, rng)) and len(text := text_of(child)) < MOST_BYTES:
            found.append((measured(f"{name}, altered", text), name, child))
    found.sort(key=lambda each: each[0], reverse=True)
    widest = sorted(found, key=lambda each: each[2].assets, reverse=True)
    runs = [run for run, *_ in found]
    for _, name, recipe in found[:FINALISTS] + widest[: 2 * FINALISTS]:
        runs.append(measured(f"{name}, rgop verify", text_of(recipe), (*COMMAND, "--json")))
    for name in ("a logarithm in every piece", "the smallest file"):
        runs.append(measured(f"a page of: {name}", page_of(text_of(COSTLY[name])), COMMAND))
    for command in (COMMAND, (*COMMAND, "--json")):
        runs.append(measured("long names in many rows", with_long_names(), command))
    seconds, megabytes = max(run.seconds for run in runs), max(run.megabytes for run in runs)
    is_met = seconds <= MOST_SECONDS and all(run.has_verdict for run in runs)
    print("slowest:", found[0][2])
    report(f"the most of {len(runs)} runs", f"{seconds:.1f} s, {megabytes:.0f} MB", "", is_met)
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
