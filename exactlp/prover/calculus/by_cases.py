"""Tactics that change the region: by cutting it, or by a change of variable."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from gmpy2 import mpq

from exactlp.deduction.inferences import Inference, axiom, follows
from exactlp.deduction.normal_forms.elementary import factored
from exactlp.deduction.normal_forms.polynomials import Poly
from exactlp.logic.derivatives import derivative
from exactlp.logic.terms import REAL, Rejected, Symbol, Term, bind, make, term
from exactlp.prover.calculus.region import Bound, Goal, Range, Region, Shown, is_below
from exactlp.prover.calculus.search import Search, solved_for, symbol_of
from exactlp.statements.formulas import replaced


def by_splitting(search: Search, goal: Goal, region: Region, poly: Poly) -> Shown | None:
    """Cut the box where a factor or a slope vanishes, or turn an infinite range into a finite one."""
    for v in region.variables_of(poly.term):
        (low, high), cuts = region[v], [*_roots(search, poly, v, region), mpq(0), mpq(1)]
        if low.value is None or high.value is None:
            if shown := by_inverting(search, goal, region, v):
                return shown
            cuts.append(mpq(-1))
        for cut in map(term, cuts):
            if is_below(low.value, cut) and is_below(cut, high.value):
                return _on_both_sides(search, goal, region, v, Bound(cut, False))
    return None


def _on_both_sides(search: Search, goal: Goal, region: Region, v: Term, cut: Bound) -> Shown | None:
    lower, upper = (region.with_range(v, ends) for ends in (region[v]._replace(high=cut), region[v]._replace(low=cut)))
    below = search.show(goal, lower)
    if not (below and (above := search.show(goal, upper))):
        return None
    return follows(goal.formula, lambda: [region.supposed, lower.closed(below), upper.closed(above)])


def _roots(search: Search, poly: Poly, v: Term, region: Region) -> Iterator[mpq]:
    """The rational points at which a factor of it, or of its slope, vanishes."""
    polys = [search.frame(region).algebra.cleared(poly).poly]
    with suppress(Rejected):
        inside = search.frame(region.whole_box.with_range(v, region[v].inside))
        polys.append(inside.algebra.cleared(inside.reader.value(derivative(poly.term, symbol_of(v))).poly).poly)
    for factor, _ in (pair for each in polys if each.terms for pair in factored(each)[1]):
        if (solved := solved_for(factor, v)) and solved[1].constant is not None:
            yield solved[1].constant


def by_inverting(search: Search, goal: Goal, region: Region, v: Term) -> Shown | None:
    (low, high), (first, last) = region[v], region.box[v]
    if not (first >= 1 or last <= -1):
        return None

    def inverted(end: Bound) -> Bound:
        return Bound(term(0) if end.value is None else make("inverse", end.value), end.is_open)

    return by_substitution(
        search, goal, region, v, lambda t: make("inverse", t), make("inverse", v), Range(inverted(high), inverted(low))
    )


def by_substitution(
    search: Search, goal: Goal, region: Region, v: Term, old: Callable[[Term], Term], new: Term, ends: Range
) -> Shown | None:
    """With v = old(t), where t = `new` has this range."""
    t = Symbol(f"#for {symbol_of(v).name}", REAL)()
    changed = Region(((t, ends), *region.without(v).ranges), region.with_values({v: old(t)}).hypotheses)
    if not (shown := search.show(Goal(replaced(goal.expression, {v: old(t)}), goal.strict), changed)):
        return None
    needs = [Goal(old(new) - v, False), Goal(v - old(new), False)]
    needs += [] if ends.low.value is None else [Goal(new - ends.low.value, ends.low.is_open)]
    needs += [] if ends.high.value is None else [Goal(ends.high.value - new, ends.high.is_open)]
    links = [search.show(each, region.whole_box) for each in needs]
    if None in links:
        return None

    def reasons() -> Iterator[Inference]:
        yield from (region.supposed, changed.closed(shown).instance({symbol_of(t): new}))
        yield from (region.whole_box.closed(each) for each in links if each)
        for each in (goal, *region.hypotheses):
            f = bind(symbol_of(t), replaced(each.expression, {v: t}))
            yield axiom("equal_values").at(f=f, a=old(new), b=v)

    return follows(goal.formula, reasons)
