"""`rgop verify --against`: the data that the command's options name."""

from __future__ import annotations

import argparse
from typing import Any

import pandas as pd

from rgop.analysis.confirming import Data
from rgop.cli.inputs import load_returns, load_source
from rgop.model.moments import Moments


def data_of(args: argparse.Namespace) -> Data:
    def filled(defaults: dict[str, Any], **fixed: object) -> argparse.Namespace:
        unset = {name: value for name, value in defaults.items() if getattr(args, name) is None}
        return argparse.Namespace(**vars(args) | unset | fixed)

    def moments(**recorded: Any) -> Moments:
        if args.estimator not in (None, "factor"):
            recorded.pop("factors", None)
        return load_source(filled(recorded)).moments

    def returns(frequency: str | None, assets: list[str] | None) -> pd.DataFrame:
        return load_returns(filled({"frequency": frequency}, assets=assets, end=None), None)

    return Data(moments, returns if args.files else None, has_estimator=args.example)
