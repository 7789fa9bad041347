"""What a sweep reports. docs/sweeps.md explains each key."""

from typing import NotRequired, TypeAlias, TypedDict, cast

from gmpy2 import mpq

from exactlp.base.rationals import decimal_text

Magnitude: TypeAlias = float | str
"""A decimal string where a double would read as 0 or infinity."""


class Row(TypedDict):
    problem: str
    method: str
    field: str | None
    bits: int | None
    status: str
    iterations: int | None
    error: Magnitude | None
    objective_error: Magnitude | None
    digits: float | None
    objective_digits: float | None
    unique: bool | None
    data_status: str | None
    data_error: Magnitude | None
    method_error: Magnitude | None
    data_objective_error: Magnitude | None
    method_objective_error: Magnitude | None
    primal_residual: Magnitude | None
    dual_residual: Magnitude | None
    gap: Magnitude | None
    first_failure: int | None
    failed_claim: str | None
    seconds: float | None
    message: str
    exact_status: str | None
    method_status: str | None
    wrong_verdict: bool | None
    timed_out: bool
    leak: str | None
    second_fields: list[str] | None
    last_error: Magnitude | None
    last_objective_error: Magnitude | None
    errors_by_step: list[list[Magnitude]] | None
    # With repeats:
    repeats: NotRequired[int]
    statuses: NotRequired[dict[str, int]]
    digits_low: NotRequired[float | None]
    digits_high: NotRequired[float | None]
    error_low: NotRequired[Magnitude | None]
    error_high: NotRequired[Magnitude | None]
    # In a search for the least precision:
    wanted_digits: NotRequired[float]
    confirmed: NotRequired[list[int]]
    lucky: NotRequired[list[int]]
    tried: NotRequired[list[list[float | None]]]
    # In the experiments:
    rows: NotRequired[int | None]
    columns: NotRequired[int | None]
    nonzeros: NotRequired[int | None]
    fill_given: NotRequired[int | None]
    fill_ordered: NotRequired[int | None]
    bound: NotRequired[int | None]
    size_bound: NotRequired[int | None]


def blank_row(problem: str, method: str, field: str | None, bits: int | None) -> Row:
    nothing = dict.fromkeys(key for key in Row.__annotations__ if key in Row.__required_keys__)
    known = {"problem": problem, "method": method, "field": field, "bits": bits}
    return cast(Row, nothing | known | {"status": "", "message": "", "timed_out": False})


def magnitude_of(value: mpq) -> Magnitude:
    return float(value) if not value or 1e-300 < abs(value) < 1e300 else decimal_text(value, 17)


def compared_error(row: Row) -> Magnitude | None:
    """The error that `digits` counts: in x, or in the objective where the optimum is not unique."""
    return row["error"] if row["unique"] else row["objective_error"]
