"""A sum over a slice is the sum over the whole vector, less what lies before and after it."""

from collections.abc import Iterator

from exactlp.claims.proof.indices.laws import array_of
from exactlp.claims.proof.indices.ranges import Ranges
from exactlp.claims.proof.inferences import Inference, axiom
from exactlp.claims.symbols.sizes import canonical, linear_form
from exactlp.logic.terms import Symbol, Term, both, function, subterms, term


def _offset(entry: Term, index: Symbol) -> Term | None:
    """Where in their vectors the entries start, if they agree on that."""
    arrays = filter(None, map(array_of, subterms(entry)))
    found = {
        canonical(each - index()) for _, indices in arrays for each in indices if index in each.free and not each.loose
    }
    offset = found.pop() if len(found) == 1 else None if found else term(0)
    return None if offset is None or index in offset.free else offset


def within_longer(
    op: str, size: Term, index: Symbol, entries: Term, ranges: Ranges, sizes: list[Term]
) -> Iterator[Inference]:
    """An equation for each longer range of which this sum, product or maximum covers a part."""
    if (start := _offset(entries(index()), index)) is None:
        return
    whole = entries if start.value == 0 else function(lambda j: entries(j - start))
    end, variables = canonical(start + size), [leaf for leaf in linear_form(size) if leaf.op == "symbol"]
    for longer in dict.fromkeys([*sizes, *variables]):
        if longer is size or not ranges.shown(both(start >= 0, size >= 0, end <= longer)):
            continue
        for length, cut in ((longer, end), (end, start)):
            rule = axiom(f"{op}_blocks").at(n=length, m=cut, k=canonical(length - cut), u=whole)
            if cut is not length and cut.value != 0 and (premise := ranges.shown(rule.left)):
                yield rule.given(premise)
