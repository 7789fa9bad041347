"""Sizes, counts and indices as terms."""

from functools import cache, lru_cache, reduce

from exactlp.logic.terms import COMPARISONS, WHOLE, Symbol, Term, fresh, term

_ONE = term(1)


@lru_cache(maxsize=1 << 12)
def linear_form(whole: Term) -> dict[Term, int]:
    """The coefficient of each part that is no sum or multiple. The constant is that of 1."""
    if whole.value is not None:
        return {_ONE: int(whole.value)} if whole.value else {}
    parts = [(1, arg) for arg in whole.args] if whole.op == "add" else []
    if whole.op == "mul" and len(whole.args) == 2:
        pairs = (whole.args, whole.args[::-1])
        parts = [(int(factor.value), rest) for factor, rest in pairs if factor.value is not None][:1]
    found: dict[Term, int] = {} if parts else {whole: 1}
    for factor, part in parts:
        for leaf, coefficient in linear_form(part).items():
            found[leaf] = found.get(leaf, 0) + factor * coefficient
    return {leaf: coefficient for leaf, coefficient in found.items() if coefficient}


def canonical(whole: Term) -> Term:
    """The same whole number, written the same way however it was added up."""

    def order(pair: tuple[Term, int]) -> tuple[bool, bool, str]:
        leaf, coefficient = pair
        return leaf is _ONE, coefficient < 0, leaf.head.name if isinstance(leaf.head, Symbol) else f"~{leaf.op}"

    parts = [leaf if c == 1 else c * leaf for leaf, c in sorted(linear_form(whole).items(), key=order)]
    return reduce(Term.__add__, parts) if parts else term(0)


def compares_wholes(statement: Term) -> bool:
    return statement.op in COMPARISONS and all(side.sort == WHOLE for side in statement.args)


@cache
def generic_index(size: Term) -> Symbol:
    """It stands for any index below this size."""
    return Symbol(f"#entry of {size.head.name}", WHOLE) if isinstance(size.head, Symbol) and not size.args else fresh()
