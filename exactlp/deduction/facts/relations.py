"""Relations between vectors, multiplied so that they speak of the sums and matrix products in use."""

from collections.abc import Iterator

from exactlp.deduction import limits
from exactlp.deduction.facts.context import Fact
from exactlp.deduction.facts.offer import Offer
from exactlp.deduction.normal_forms.polynomials import ONE, Atom, Poly, compare, deep_atoms, divided, ends_of


def add_relations(offer: Offer, stage: limits.Stage) -> None:
    """Each round takes up the sums and products that the one before brought in."""
    equations = offer.entry_facts("==")
    bounds = [fact for fact in offer.entry_facts(">", ">=") if any(atom.kind == "apply" for atom in fact.formula.atoms)]
    reached = set(offer.atoms() if stage.is_bold else deep_atoms(offer.goal.atoms))
    done = set[Atom]()
    for _ in range(limits.IMAGE_ROUNDS):
        fresh = [atom for atom in sorted(reached) if atom.kind in ("sum", "apply") and atom not in done]
        count_before = len(offer.facts)
        offer.in_use.update(fresh[: limits.REACHED_PER_ROUND])
        done.update(fresh)
        for atom in fresh[: stage.images]:
            if atom.kind == "sum":
                _sum_equations(offer, atom, equations)
                _sum_bounds(offer, atom, bounds)
                _move_matrices(offer, atom)
            else:
                _map_equations(offer, atom, equations)
        reached.update(deep_atoms(atom for formula, _ in list(offer.facts)[count_before:] for atom in formula.atoms))
        short = [
            fact for fact in offer.entry_facts("==") if len(fact.formula.poly.terms) <= limits.REUSED_EQUATION_TERMS
        ]
        equations += [fact for fact in short if fact not in equations]


def _sum_equations(offer: Offer, total: Atom, equations: list[Fact]) -> None:
    for multiple in _multiples(offer, total.argument, total.size, equations):
        offer.add_summed(multiple, total.size)


def _map_equations(offer: Offer, image: Atom, equations: list[Fact]) -> None:
    _, source = ends_of(image.matrix, image.is_transposed)
    for multiple in _multiples(offer, image.argument, source, equations):
        offer.add(offer.once(offer.context.image, multiple, image.matrix, image.is_transposed))


def _sum_bounds(offer: Offer, total: Atom, bounds: list[Fact]) -> None:
    context = offer.context
    for bound, factor in _factors(offer, total.argument, total.size, bounds):
        if factor.atoms and (sign := context.evident(compare(">=", factor), total.size)):
            product = offer.once(context.multiplied, bound, sign)
            if product.formula.is_comparison:
                offer.add_summed(product, total.size)


def _move_matrices(offer: Offer, total: Atom) -> None:
    """u.(A v) = (A'u).v, for each A v in the summand."""
    (entry,) = total.argument.terms
    for image, power in entry:
        if image.kind == "apply" and power > 0:
            u = Poly({divided(entry, [(image, 1)]): ONE})
            offer.add(offer.once(offer.context.adjoint, image, u))


def _multiples(offer: Offer, wanted: Poly, size: Atom, equations: list[Fact]) -> Iterator[Fact]:
    for equation, factor in _factors(offer, wanted, size, equations):
        multiple = offer.once(offer.context.scaled, equation, factor)
        if multiple.formula.op == "==":
            yield multiple


def _factors(offer: Offer, wanted: Poly, size: Atom, facts: list[Fact]) -> Iterator[tuple[Fact, Poly]]:
    """Each fact over this size, with what it can be multiplied by to contain the wanted product of entries."""
    (entry,) = wanted.terms
    powers = dict(entry)
    for fact in facts:
        if fact.over != size:
            continue
        for part in offer.algebra.split(fact.formula.poly):
            divides = all(atom in powers and 0 < k / powers[atom] <= 1 for atom, k in part)
            if divides and (part or not entry):
                yield fact, Poly({divided(entry, part): ONE})
