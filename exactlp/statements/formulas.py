"""Taking formulas apart, and putting others in their place."""

from exactlp.logic.terms import Term, make, subterms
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
