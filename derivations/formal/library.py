"""Building the Coq library, checking that it proves its statements, and caching the build."""

import contextlib
import hashlib
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path

from derivations.files import ROOT
from derivations.formal import coq
from derivations.proof.errors import ProofError

FOLDER = Path(__file__).parent
CACHE = ROOT / "build" / "formal"

_MOST_JOBS = 4
_NO_KERNEL_CHECK_IS_OFF = (
    "relying on type-in-type: <none>",
    "relying on unsafe (co)fixpoints: <none>",
    "whose positivity is assumed: <none>",
)


@dataclass(frozen=True)
class Proved:
    theorems: list[str]
    axioms: list[str]


def theorems(folder: Path = FOLDER) -> list[tuple[str, str]]:
    """The module and the name of each theorem, those of Statements.v first."""
    paths = sorted(folder.glob("*Statements.v"), key=lambda path: (path.stem != "Statements", path))
    pattern = re.compile(r"\bDefinition\s+([\w']+)\s*:\s*Prop\s*:=")
    return [
        (path.stem, name) for path in paths for name in pattern.findall(path.read_text("utf-8"))
    ]


@contextlib.contextmanager
def built(folder: Path = FOLDER, cache: Path = CACHE, *, afresh: bool = False) -> Iterator[Path]:
    """A folder that holds the compiled library. Raises ProofError if a proof fails.

    A build enters the cache whole, by a rename, under a hash of its sources and of Coq's version.
    """
    sources = {path.name: path.read_bytes() for path in sorted(folder.glob("*.v"))}
    version = coq.run("coqc", "--version", library=folder)
    cached = cache / hashlib.sha256(repr((version, sources)).encode()).hexdigest()[:32]

    def is_usable() -> bool:
        return not afresh and all((cached / f"{name}o").is_file() for name in sources)

    if is_usable():
        yield cached
        return
    with tempfile.TemporaryDirectory(prefix="rgop-", dir=_writable(cache)) as workspace:
        draft = Path(workspace, "draft")
        _compile(sources, draft)
        yield draft
        with contextlib.suppress(OSError):
            if cached.is_dir() and not is_usable():
                cached.rename(Path(workspace, "replaced"))
            draft.rename(cached)


def check(library: Path) -> Proved:
    """Confirm that a built library proves each of its statements from the classical axioms."""
    stated = theorems(library)
    if not stated:
        raise ProofError("Statements.v states no theorem.")
    modules = [path.stem for path in sorted(library.glob("*.v"))]
    with ThreadPoolExecutor() as pool:
        rechecked = pool.submit(_recheck, modules, library)
        axioms = _axioms_behind(stated, library)
        rechecked.result()
    return Proved([name for _, name in stated], axioms)


def _writable(cache: Path) -> Path | None:
    with contextlib.suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
    return cache if cache.is_dir() and os.access(cache, os.W_OK) else None


def _compile(sources: Mapping[str, bytes], build: Path) -> None:
    build.mkdir()
    for name, text in sources.items():
        (build / name).write_bytes(text)
    rules = re.findall(r"^(\w+)\.vo .*?:(.*)$", coq.run("coqdep", *sources, library=build), re.M)
    order = TopologicalSorter({name: re.findall(r"(\w+)\.vo\b", needs) for name, needs in rules})
    order.prepare()
    running: dict[Future[str], str] = {}
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_JOBS)) as pool:
        while order.is_active():
            for name in order.get_ready():
                job = pool.submit(coq.run, "coqc", "-q", "-noglob", f"{name}.v", library=build)
                running[job] = name
            for job in wait(running, return_when=FIRST_COMPLETED).done:
                job.result()
                order.done(running.pop(job))


def _axioms_behind(stated: list[tuple[str, str]], library: Path) -> list[str]:
    # Nothing is imported, so no proof file can give a statement's name another meaning.
    modules = " ".join(dict.fromkeys(f"RGOP.{module}" for module, _ in stated))
    proofs = ", ".join(f"(RGOP.Proofs.{name} : RGOP.{module}.{name})" for module, name in stated)
    with tempfile.TemporaryDirectory() as temporary:
        Path(temporary, "AsStated.v").write_text(
            f"Require {modules} RGOP.Proofs.\n"
            f"Definition everything := ({proofs}).\n"
            "Print Assumptions everything.\n",
            "utf-8",
        )
        return coq.axioms(
            coq.run("coqc", "-q", "AsStated.v", library=library, folder=Path(temporary))
        )


def _recheck(modules: list[str], library: Path) -> None:
    """Check the library with coqchk, which names axioms in full and also sees the unused ones."""
    ours = (word for module in modules for word in ("-norec", f"RGOP.{module}"))
    summary = coq.run("coqchk", "-silent", "-o", *ours, library=library)
    coq.refuse(set(re.findall(r"\bRGOP\.\S+", summary)))
    if not all(line in summary for line in _NO_KERNEL_CHECK_IS_OFF):
        raise ProofError(f"coqchk does not confirm that all of its checks were on:\n{summary}")
