"""The mean value theorem, with a derivative that the checker takes itself."""

from gmpy2 import mpq

from exactlp.logic.terms import (
    FUNCTION,
    REAL,
    Rejected,
    Symbol,
    Term,
    both,
    equal,
    fits,
    fresh,
    implies,
    make,
    require,
    substitute,
    subterms,
    term,
    unequal,
)

_ZERO, _ONE = term(0), term(1)


def mean_value(f: Term, a: Term, b: Term) -> Term:
    """The mean point is one at which f is not smooth, if there is one between a and b; or else the theorem's."""
    require(fits(f.sort, FUNCTION), "the mean value theorem is about a function of a real number")
    x, c = fresh(REAL), make("mean_point", f, a, b)
    body = f(x())
    slope = derivative(body, x)
    ends = [substitute(each, {x: end}) for end in (a, b) for each in continuity(body, x)]
    secant = implies(make("and", *smoothness(body, x)), equal(f(b) - f(a), (b - a) * slope))
    return implies(both(a < b, *ends), both(a < c, c < b, substitute(secant, {x: c})))


def continuity(body: Term, x: Symbol) -> list[Term]:
    """Near a point where these hold, the body is continuous in x."""
    found = []
    for part in (each for each in subterms(body) if x in each.free):
        if part.op in ("inverse", "log"):
            found.append(unequal(part.args[0], 0))
        elif part.op == "power" and part.degree is None and not (part.args[1].value or 0) > 0:
            found.append(part.args[0] > 0)
    return list(dict.fromkeys(found))


def smoothness(body: Term, x: Symbol) -> list[Term]:
    """Where these hold, the body has the derivative below."""
    found = []
    for part in (each for each in subterms(body) if x in each.free):
        if part.op in ("inverse", "log", "abs"):
            found.append(unequal(part.args[0], 0))
        elif part.op == "sqrt" or (part.op == "power" and part.degree is None):
            found.append(part.args[0] > 0)
    return list(dict.fromkeys(found))


def derivative(body: Term, x: Symbol) -> Term:
    slopes: dict[Term, Term] = {}
    for part in subterms(body):
        slopes[part] = _slope(part, [slopes[arg] for arg in part.args], x) if x in part.free else _ZERO
    return slopes[body]


def _slope(part: Term, inner: list[Term], x: Symbol) -> Term:
    """By the chain rule, from the slopes of its arguments."""
    match part.op, part.args:
        case "symbol", () if part.head == x:
            return _ONE
        case "add" | "named", _:
            return _sum(*inner)
        case "mul", args:
            return _sum(*(_product(*args[:k], slope, *args[k + 1 :]) for k, slope in enumerate(inner)))
        case "power", (a, _) if part.degree is not None:
            return _product(term(part.degree), a ** max(part.degree - 1, 0), inner[0])
        case "power", (a, b):
            return _product(part, _sum(_product(inner[1], make("log", a)), _product(b, inner[0], make("inverse", a))))
        case "inverse", _:
            return _product(term(-1), part**2, inner[0])
        case "sqrt", _:
            return _product(term(mpq(1, 2)), make("inverse", part), inner[0])
        case "abs", (a,):
            return _product(part, make("inverse", a), inner[0])
        case "log", (a,):
            return _product(make("inverse", a), inner[0])
        case "exp", _:
            return _product(part, inner[0])
        case "sin", (a,):
            return _product(make("cos", a), inner[0])
        case "cos", (a,):
            return _product(term(-1), make("sin", a), inner[0])
    raise Rejected(f"{part.op} has no derivative here")


def _sum(*parts: Term) -> Term:
    kept = [part for part in parts if part is not _ZERO]
    return kept[0] if len(kept) == 1 else make("add", *kept)


def _product(*parts: Term) -> Term:
    kept = [part for part in parts if part is not _ONE]
    return _ZERO if _ZERO in kept else kept[0] if len(kept) == 1 else make("mul", *kept)
