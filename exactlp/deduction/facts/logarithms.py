"""Bounds on differences of logarithms, at the points that the goal and the facts speak of."""

from itertools import permutations

from exactlp.deduction import limits
from exactlp.deduction.facts.offer import Offer
from exactlp.deduction.normal_forms.polynomials import Atom, Formula, Poly, deep_atoms, index_set, positive
from exactlp.deduction.normal_forms.vectors import Algebra


def positive_sides(algebra: Algebra, poly: Poly) -> tuple[Poly, Poly] | None:
    """Two evidently positive polynomials with this difference."""
    above = Poly.sum(term for term in poly.monomials() if algebra.is_evident(positive(term)))
    return (above, above - poly) if algebra.is_evident(positive(above, above - poly)) else None


def add_logarithms(offer: Offer, stage: limits.Stage) -> None:
    atoms = offer.atoms()
    if not any(atom.kind in ("log", "exp", "factorial") for atom in atoms):
        return
    for formula in [offer.goal, *(formula for formula, _ in offer.facts)]:
        if len(formula.parts) <= limits.LOGARITHM_PARTS:
            _compare_sides(offer, formula)
    points = _nearest_first(offer, _points(offer, atoms), stage)
    for s, t in permutations([Poly.of(1), *points[: stage.logarithm_points]], 2):
        if (s.atoms or t.atoms) and len({index_set(s), index_set(t)} - {None}) <= 1:
            for bound in offer.context.logarithms(s, t, stage.logarithm_bounds):
                offer.add(bound)


def _compare_sides(offer: Offer, formula: Formula) -> None:
    """Two positive sides are in the order of their logarithms."""
    for part in formula.comparisons():
        grows_fast = any(atom.kind in ("exp", "factorial") for atom in part.atoms)
        is_short = len(part.poly.terms) <= limits.LOGARITHM_TERMS
        if grows_fast and is_short and (sides := positive_sides(offer.algebra, part.poly)):
            for s, t in permutations(sides):
                offer.add(*offer.context.logarithms(s, t, 1))


def _points(offer: Offer, atoms: list[Atom]) -> list[Poly]:
    """Those whose logarithms are in use; and the terms of the goal, and each 1/n, if theirs bring in nothing new."""
    algebra, present = offer.algebra, set(atoms)
    written = [poly for poly in offer.hints.logarithms if poly.atoms <= present]
    logged = [atom.argument if atom.kind == "log" else atom.poly for atom in atoms if atom.kind in ("log", "exp")]
    terms = [algebra.abs(term).poly for part in offer.goal.comparisons() for term in part.poly.monomials()]
    terms = [term for term in terms if algebra.is_evident(positive(term))]
    terms += [term.primitive[1] for term in terms]
    sizes = dict.fromkeys(atom.size for atom in atoms if atom.kind == "sum" and atom.argument.atoms & present)
    means = [algebra.inverse(size.poly).poly for size in sizes if algebra.is_evident(positive(size.poly))]
    known = [each for each in (*terms, *means) if each.atoms and algebra.log(each).poly.atoms <= present]
    return list(dict.fromkeys([*written, *logged, *known]))


def _nearest_first(offer: Offer, points: list[Poly], stage: limits.Stage) -> list[Poly]:
    near = set(deep_atoms(offer.goal.atoms))

    def shared_atoms(point: Poly) -> int:
        return len(offer.algebra.log(point).poly.atoms & near)

    ordered = sorted(points, key=shared_atoms, reverse=True)
    return ordered if stage.is_bold else [point for point in ordered if shared_atoms(point)]
