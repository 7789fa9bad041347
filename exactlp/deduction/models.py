"""Values at which z3 believes some formulas to hold. It knows ln and exp only roughly."""

from collections.abc import Sequence
from functools import partial

from exactlp.deduction import limits
from exactlp.deduction.facts.context import Context
from exactlp.deduction.facts.offer import Hints
from exactlp.deduction.facts.pool import Pool
from exactlp.deduction.inferences import suppose
from exactlp.deduction.normal_forms.polynomials import FALSE, Atom
from exactlp.deduction.normal_forms.term_reader import TermReader
from exactlp.deduction.smt import Expression, Script, Solver
from exactlp.logic.terms import WHOLE, Symbol, Term


def model_of(conditions: Sequence[Term], solver: Solver) -> dict[Symbol, Expression] | None:
    """Raises Unsupported."""
    script = _script(conditions, solver)
    if script.degrees > limits.MOST_DEGREES or max(map(len, script.assertions)) > limits.LONGEST_ASSERTION:
        return None
    answer = solver.check(script, limits.MODEL_BUDGET, model=True)
    heads = ((monomial[0][0].term.head, value) for monomial, value in answer.values.items())
    return {head: value for head, value in heads if isinstance(head, Symbol)} if answer.verdict == "sat" else None


def _script(conditions: Sequence[Term], solver: Solver) -> Script:
    """For z3's complete method, unless some unknown must be whole."""
    context = Context(solver)
    reader, facts = TermReader(context.algebra), []
    for condition in conditions:
        facts.append(context.read(reader.formula(condition), partial(suppose, condition), "wish"))
        context.learn(facts[-1])
    pool = Pool(context, facts, Hints(), FALSE, None)
    pool.enrich(1)
    script = context.script(FALSE, None, pool.usable(), "complete")
    if whole := [name for monomial, name in script.unknowns.items() if _is_whole(monomial[0][0])]:
        script.mode = "incremental"
        script.assertions += [f"(is_int {name})" for name in whole]
    return script


def _is_whole(atom: Atom) -> bool:
    return atom.kind == "floor" or (atom.kind == "variable" and atom.term.sort == WHOLE)
