"""Input validation for a table of returns. These checks refuse; those in `data_checks` warn."""

import numpy as np
import numpy.typing as npt
import pandas as pd

from rgop._base.arrays import Floats, Mask, per_column
from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.model.dataframes import as_pandas
from rgop.reading.messages import option
from rgop.reading.missing import Missing, resolve_missing

Returns = pd.DataFrame | pd.Series | npt.ArrayLike

# No asset gains this much in a typical period, so such a column is in another unit.
_IMPLAUSIBLE_RETURN = 0.5
_LARGEST_RETURN = 1e6
# Their covariance takes 800 MB.
MOST_ASSETS = 10_000
# Returns computed from steadily growing prices are constant only up to this.
_ROUNDING = 1e-14
# Nearly every asset is seen to vary in so few, which spares a pass over the table.
_FIRST_ROWS = 16

LEAVE_OUT = "drop its column, or name the others with --assets"
_FROM_PERCENT = f"Divide by 100, or read the file with {option('kind', 'percent')}."


def checked_returns(returns: Returns, *, missing: Missing | None = None) -> pd.DataFrame:
    """Return `returns` as a float table with a row per period and a column per asset.

    Raises `DataError` for text, repeated labels, infinities, NaN that `missing` does not
    settle, and values that are plainly percent, gross returns or prices.
    """
    given = as_table(returns)
    table = resolve_missing(as_floats_table(given), missing)
    _require_decimal_returns(table)
    table.attrs = given.attrs
    return table


def estimation_sample(
    returns: Returns, *, missing: Missing | None, most_assets: int = MOST_ASSETS
) -> pd.DataFrame:
    """Check `returns`, and that it has the rows and the variation to estimate a covariance."""
    table = checked_returns(returns, missing=missing)
    require_estimable(table, most_assets)
    return table


def require_estimable(table: pd.DataFrame, most_assets: int = MOST_ASSETS) -> None:
    """Refuse checked returns that lack the rows or the variation for a covariance."""
    if table.shape[1] > most_assets:
        factors = ' A factor model (method="factor") has no limit.'
        raise DataError(
            f"There are {table.shape[1]:,} assets, and the limit here is {most_assets:,}. Keep "
            "fewer columns (--assets), and check that each row is a period."
            + (factors if most_assets == MOST_ASSETS else "")
        )
    if len(table) < 2:
        raise DataError("A covariance needs at least 2 rows of returns; got 1. Give more.")
    values = table.to_numpy()
    constant = constant_assets(values)
    if constant.any():
        raise DataError(
            f"The returns of {listing(table.columns[constant])} are constant over these "
            f"{counted(len(table), 'row')}. Leave such an asset out; a riskless one is given "
            "as cash_rate= (--cash-rate)."
        )


def as_table(returns: Returns) -> pd.DataFrame:
    """`returns` as a table that has rows, and a name for each asset. Its values are unchecked."""
    returns = as_pandas(returns)
    if isinstance(returns, pd.DataFrame):
        table = returns
    elif isinstance(returns, pd.Series):
        table = returns.to_frame()
    else:
        try:
            array = np.asanyarray(returns)
        except ValueError as error:
            raise DataError("The rows of returns differ in length.") from error
        if array.ndim not in (1, 2):
            got = f"{array.ndim} dimensions" if array.ndim else f"a {type(returns).__name__}"
            hint = " Read a file with read_returns." if array.dtype.kind in "UO" else ""
            raise DataError(
                f"Returns must be a table with a row per period and a column per asset; "
                f"got {got}.{hint}"
            )
        table = pd.DataFrame(array)
    if table.empty:
        rows, columns = table.shape
        raise DataError(
            f"The table of returns is empty: {counted(rows, 'row')}, {counted(columns, 'asset')}."
        )
    if table.columns.has_duplicates:
        repeated = table.columns[table.columns.duplicated()].unique()
        raise DataError(f"Asset names must differ; repeated: {listing(repeated)}. Rename them.")
    return table


def as_floats_table(table: pd.DataFrame) -> pd.DataFrame:
    if table.to_numpy().dtype.kind not in "fiu":
        for position, dtype in enumerate(table.dtypes):
            if dtype.kind not in "fiu":
                _require_numbers(table.iloc[:, position])
        table = table.apply(pd.to_numeric)
    values = table.to_numpy(dtype=np.float64, na_value=np.nan)
    floats = pd.DataFrame(values, index=table.index, columns=table.columns)
    if (values > _LARGEST_RETURN).any() or (values < -_LARGEST_RETURN).any():
        raise DataError(
            f"{_first(floats, np.abs(values) > _LARGEST_RETURN)}, which is not a return. "
            "Check for a price, a volume, a date or a division by zero."
        )
    return floats


def _require_numbers(column: pd.Series) -> None:
    for row, value in column.dropna().items():
        if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
            raise DataError(
                f"Column {label(column.name)} holds '{label(value)}' at {label(row)}, which is "
                f"a {type(value).__name__}, not a real number. Put dates in the index, or read "
                "the file with read_returns."
            )


def _require_decimal_returns(table: pd.DataFrame) -> None:
    values = table.to_numpy()
    if max(values.max(), -values.min()) <= _IMPLAUSIBLE_RETURN:
        return
    _refuse_flags(table)
    typical = per_column(lambda columns: np.median(np.abs(columns), axis=0), values)
    # A few rows may all be large gains; a long run of them is a level, not a return.
    levels = (values > 0).all(axis=0) & (typical > _IMPLAUSIBLE_RETURN)
    if levels.all() or (levels.any() and len(table) >= 12 and values.min() >= -1):
        raise _levels_error(table, levels, typical)
    if values.min() < -1:
        raise _beyond_total_loss_error(table, typical)
    if np.median(typical) > _IMPLAUSIBLE_RETURN and len(table) >= 12:
        usual = f"A typical return here is {np.median(typical):.0%} a period"
        if values.min() >= 0:
            raise DataError(
                f"{usual}, and none is negative. The values may be yields or yearly rates, which "
                "are not returns: give the prices or returns of a fund instead. Or they may be "
                f"each period's return in percent. {_FROM_PERCENT}"
            )
        raise DataError(f"{usual}: the returns look like percent. {_FROM_PERCENT}")


def _refuse_flags(table: pd.DataFrame) -> None:
    """Refuse dated columns of −1, 0 and 1 beside real returns. Undated ones may be bets."""
    if len(table) < 12 or not isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex):
        return
    values = table.to_numpy()
    signs = per_column(lambda columns: (columns == np.sign(columns)).all(axis=0), values) > 0
    flags = signs & (np.count_nonzero(values, axis=0) > 1)
    if flags.any() and not signs.all():
        raise DataError(
            f"The values of {listing(table.columns[flags])} are all −1, 0 or 1: that is a flag, "
            f"and not an asset's returns. Leave it out: {LEAVE_OUT}."
        )


def _levels_error(table: pd.DataFrame, levels: Mask, typical: Floats) -> DataError:
    names = listing(table.columns[levels])
    if (np.abs(typical[levels] - 1) < 0.15).all():
        return DataError(
            f"The values of {names} are all positive and near 1: they look like gross returns "
            "or prices. Subtract 1 from gross returns; convert prices with .pct_change().iloc[1:]."
        )
    # The reader takes a whole file as one kind.
    reread = f", or read the file with {option('kind', 'prices')}" if levels.all() else ""
    return DataError(
        f"The values of {names} are all positive and large: they look like prices. Convert "
        f"them with .pct_change() and drop the first row{reread}. A yield or a rate is not an "
        f"asset: {LEAVE_OUT}."
    )


def _beyond_total_loss_error(table: pd.DataFrame, typical: Floats) -> DataError:
    values = table.to_numpy()
    fault = f"{_first(table, values < -1)}, a loss of more than everything"
    offending = np.asarray((values < -1).any(axis=0))
    if values.min() < -100 or (typical[offending] < 0.1).all():
        worst = _first(table, values == values.min())
        return DataError(
            f"{worst}, a loss of more than everything. Correct it. If it stands for a missing "
            f"value, leave it empty (NaN) and use {option('missing', 'drop-dates')}. Or all the "
            f"returns may be in percent. {_FROM_PERCENT}"
        )
    if (typical[~offending] < 0.05).any():
        return DataError(
            f"{fault}: the returns of {listing(table.columns[offending])} look like percent. "
            f"Divide by 100 those that are, or if all are, read the file with "
            f"{option('kind', 'percent')}."
        )
    return DataError(f"{fault}: the returns look like percent. {_FROM_PERCENT}")


def _first(table: pd.DataFrame, offending: Mask) -> str:
    row, column = divmod(int(offending.argmax()), offending.shape[1])
    value = table.to_numpy()[row, column]
    return f"Asset {label(table.columns[column])} has {value:g} at {label(table.index[row])}"


def constant_assets(returns: Floats) -> Mask:
    """Mark the assets whose returns are constant."""
    constant = np.asarray(np.ptp(returns[:_FIRST_ROWS], axis=0) <= _ROUNDING)
    if constant.any():
        constant[constant] = np.ptp(returns[:, constant], axis=0) <= _ROUNDING
    return constant
