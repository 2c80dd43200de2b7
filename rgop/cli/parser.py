"""The commands, their options and their help. Nothing here loads a numeric library."""

import argparse
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rgop._version import __version__
from rgop.cli.options import DENSE_ESTIMATORS, SECTIONS, Options, flag_of


class Command(NamedTuple):
    # The module of rgop.cli whose `run` carries it out. It is loaded only then.
    module: str
    summary: str
    examples: Sequence[str]
    # The sections of `Options`, and the single flags, that it takes beside its own section.
    takes: str
    # The flags that most people need, in the order in which `--help` lists them.
    common: str
    epilog: str | None = None
    # For a flag, the arguments of `add_argument` that differ in this command.
    changes: Mapping[str, Mapping[str, object]] = {}
    operands: str = "[FILE ...] "


def parse(words: Sequence[str]) -> Options:
    # A formula may begin with a minus sign, which argparse would take for a flag.
    joined = list(words)
    if "--formula" in joined[:-1]:
        place = joined.index("--formula")
        joined[place : place + 2] = ["=".join(joined[place : place + 2])]
    # Declaring the flags of every command would slow each run.
    named = [word for word in words[:1] if word in COMMANDS]
    found = _parser_of(named or COMMANDS).parse_args(joined)
    values: dict[str, dict[str, object]] = {section: {} for section in SECTIONS}
    for section, field, settings in _arguments_of(found.command):
        if (value := getattr(found, settings["dest"])) not in (None, []):
            values[section][field] = value
    sections: dict[str, Any] = {name: kind(**values[name]) for name, kind in SECTIONS.items()}
    return Options(found.command, words, found.offered, **sections)


def build_parser() -> argparse.ArgumentParser:
    """The parser of every command. Each value in its namespace has the name of its flag."""
    return _parser_of(COMMANDS)


def _arguments_of(name: str) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The section, the field and the settings for `add_argument` of each argument of a command."""
    command = COMMANDS[name]
    takes = {*command.takes.split(), name}
    for section, kind in SECTIONS.items():
        for field, declared in kind.fields.items():
            flag = flag_of(field)
            if section in takes or (flag in takes and section not in COMMANDS):
                changes = command.changes.get(flag, {})
                yield section, field, {"dest": field, **declared.settings, **changes}


def _parser_of(names: Iterable[str]) -> argparse.ArgumentParser:
    summary = "robust growth-optimal portfolios, with exactly checkable certificates"
    parser = argparse.ArgumentParser(
        prog="rgop",
        description=_description(summary, ["optimize --example"]),
        epilog="Exit codes: 0 done, 1 a check failed, 2 unusable input or solver.",
        formatter_class=_Formatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"rgop {__version__}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, parser_class=_CommandParser
    )
    for name in names:
        commands.add_parser(name, help=COMMANDS[name].summary, name_of_command=name)
    return parser


class _CommandParser(argparse.ArgumentParser):
    """A command's parser, whose `--help` lists the common options and `--help-all` every one."""

    def __init__(self, prog: str, name_of_command: str, **_: object) -> None:
        self.command = command = COMMANDS[name_of_command]
        super().__init__(
            prog,
            # The full usage runs to twenty lines, and would bury the cause of an error.
            usage=f"%(prog)s {command.operands}[options]",
            description=_description(command.summary, command.examples),
            epilog=command.epilog,
            formatter_class=_Formatter,
            # An abbreviation that works today would break when a later option shares its prefix.
            allow_abbrev=False,
        )
        self.add_argument(
            "--help-all", action=_HelpAll, nargs=0, dest=argparse.SUPPRESS, help="list every option"
        )
        groups = {name: self.add_argument_group(kind.title) for name, kind in SECTIONS.items()}
        for section, field, settings in _arguments_of(name_of_command):
            flags = [] if field == "files" else [flag_of(field)]
            groups[section].add_argument(*flags, **settings)
        self.set_defaults(command=name_of_command, offered=frozenset(self._option_string_actions))

    def format_help(self) -> str:
        flags = [*self.command.common.split(), "--help-all"]
        operands = [action for action in self._actions if not action.option_strings]
        formatter = _Formatter(self.prog)
        formatter.add_usage(self.usage, [], [])
        formatter.add_text(self.description)
        formatter.start_section("common options")
        formatter.add_arguments([*operands, *(self._option_string_actions[x] for x in flags)])
        formatter.end_section()
        formatter.add_text(self.epilog)
        return formatter.format_help()


class _HelpAll(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(argparse.ArgumentParser.format_help(parser), end="")
        parser.exit()


class _Formatter(argparse.HelpFormatter):
    def _fill_text(self, text: str, width: int, indent: str) -> str:
        """Wrap the text, except for indented lines, which are example commands."""
        lines = text.splitlines()
        return "\n".join(x if x.startswith(" ") else textwrap.fill(x, width) for x in lines)


def _description(summary: str, examples: Sequence[str]) -> str:
    lines = "".join(f"  rgop {line}\n" for line in examples)
    text = f"example:\n{lines}\n{summary[0].upper()}{summary[1:]}."
    if "--example" in examples[-1]:
        text += " To use your own data, name its files in place of --example."
    return text


_RETURNS = "FILE --example --start --end --missing --estimator --seed reading"
# A command that needs the whole covariance matrix takes no factor model.
_DENSE_MARKET = f"{_RETURNS} --mean-file --cov-file"
_NO_FACTORS: dict[str, Mapping[str, object]] = {"--estimator": {"choices": DENSE_ESTIMATORS}}
_MARKET = f"{_RETURNS} --factors moment_files"
_INVESTING = f"{_MARKET} --horizon --epsilon trading constraints ambiguity output"
_OPTIMIZING = f"{_INVESTING} --target --horizons model support --solver"

COMMANDS = {
    "optimize": Command(
        "optimize",
        "find the portfolio with the best guaranteed growth",
        examples=[
            "optimize --example --horizon 10y --max-weight 30%",
            "optimize --example --holdings Utils=40%,HiTec=60% --cost 0.1%",
        ],
        takes=f"{_OPTIMIZING} --holdings-columns --add-cash --skip-unpriced",
        common="--example --horizon --epsilon --assets --frequency --max-weight --holdings --cost "
        "--report --certificate --json",
    ),
    "evaluate": Command(
        "optimize",
        "find what a portfolio of yours guarantees",
        examples=["evaluate --example --weights Utils=40%,Hlth=60% --horizon 20y"],
        takes=f"{_OPTIMIZING} portfolio --compare",
        common="--example --weights --horizon --epsilon --compare --assets --frequency --report "
        "--certificate --json",
        changes={"--weights": {"required": True}},
    ),
    "plan": Command(
        "plan",
        "find what savings come to, what can be spent, or whether a sum lasts",
        examples=[
            "plan --example --horizon 30y --wealth 500,000 --withdraw",
            "plan --example --horizon 50y --payment 1,500 --retire 20y --spend 3,000",
        ],
        takes=f"{_INVESTING} portfolio --price-index --max-loss --cash-rate",
        common="--example --wealth --horizon --payment --retire --withdraw --spend --income "
        "--price-index --inflation --weights --holdings --report",
        epilog="A plan assumes independent returns. Without --withdraw or --spend, it gives what "
        "the money grows to. --horizon is the whole plan, and every time counts from today.",
    ),
    "verify": Command(
        "verify",
        "check a certificate in exact arithmetic",
        examples=["optimize --example --certificate best.json", "verify best.json"],
        takes=f"{_MARKET.removeprefix('FILE')} --price-index --json",
        common="--against --example --json",
        epilog="With --against, --example or moment files, the names and the moments are confirmed "
        "too. The assets, span, frequency, estimator and seed default to those in the certificate.",
        changes={
            "FILE": {"dest": "certificates"},
            "--against": {"dest": "files"},
            "--seed": {"default": None},
        },
        operands="FILE... ",
    ),
    "audit": Command(
        "audit",
        "check your own formula, or ours against the paper's semidefinite programs",
        examples=["audit --mean 1% --std 5% --horizon 12", 'audit --formula "m - s^2/(2*eps)"'],
        takes=f"{_DENSE_MARKET} --horizon --epsilon portfolio --json",
        common="--mean --std --horizon --epsilon --weights --program --solver --certificates "
        "--json --formula --quantity --all-parameters",
        epilog="With no case of your own, a grid of cases is audited. Exit codes: 0 all agree, "
        "1 a mismatch, or a formula that is false, differs or fails, 2 unusable input or an "
        "inconclusive solve.",
        # Each of these applies to one kind of audit, so the namespace has no default for it.
        changes=_NO_FACTORS
        | {flag: {"default": None} for flag in ("--epsilon", "--quantity", "--program")},
    ),
    "backtest": Command(
        "backtest",
        "replay the robust portfolio and its rivals on a history of returns",
        examples=["backtest --example --window 10y --strategies rgop,1/n"],
        takes=f"{_RETURNS} --factors --horizon --epsilon portfolio constraints model --workers "
        "--report --json",
        common="--example --start --end --window --refit --strategies --weights --cost --horizon "
        "--report --output",
        epilog="--start and --end bound the periods invested in; the window lies before them. "
        "Where assets list and delist, use --missing point-in-time.",
        changes={
            "--example": {"help": "use simulated returns of ten US industries"},
            "--horizon": {
                "help": "invest for this long at every refit, such as 120 or 10y, and show how "
                "often each promise was kept (default: the periods left)"
            },
        },
    ),
    "stress": Command(
        "stress",
        "compare two portfolios as lognormal returns give way to their worst cases",
        examples=["stress --example --horizon 1y --paths 5000"],
        takes=f"{_DENSE_MARKET} --horizon --epsilon portfolio --workers --report --json",
        common="--example --weights --benchmark --horizon --epsilon --steps --paths --report "
        "--json",
        epilog="Without --weights, the long-only robust portfolio is tested.",
        changes=_NO_FACTORS,
    ),
    "reproduce": Command(
        "reproduce",
        "compute the manuscript's tables and figure, beside the printed values",
        examples=["reproduce --only tables1-2"],
        takes="--seed --workers --json",
        common="--only --data --output --paths --seed --workers --json",
        operands="",
    ),
}
