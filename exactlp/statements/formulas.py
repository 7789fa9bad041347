"""Small ways to build terms and to take them apart, which the checker has no need of."""

from collections.abc import Callable, Sequence
from functools import reduce

from exactlp.logic.terms import Term, function, make, subterms, term
from exactlp.reals.real import OPPOSITE


def conjuncts(statement: Term) -> list[Term]:
    return [each for part in statement.args for each in conjuncts(part)] if statement.op == "and" else [statement]


def negation(condition: Term) -> Term:
    return make(OPPOSITE[condition.op], *condition.args) if condition.op in OPPOSITE else ~condition


def replaced(root: Term, values: dict[Term, Term]) -> Term:
    """Unlike a substitution, it may put a real number for a whole one."""
    new = dict(values)
    for part in subterms(root):
        if part not in new:
            new[part] = make(part.op, *(new[arg] for arg in part.args), head=part.head)
    return new[root]


def multiplied(factors: Sequence[Term]) -> Term:
    return reduce(Term.__mul__, factors) if factors else term(1)


def matrix(entry: Callable[[Term, Term], Term]) -> Term:
    return function(lambda i: function(lambda j: entry(i, j)))


def transposed(M: Term) -> Term:
    return matrix(lambda i, j: M(j, i))
