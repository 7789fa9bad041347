"""Finding the steps for one path of a trace: each statement on it is to follow from the suppositions before it."""

from collections.abc import Callable, Iterator

from exactlp.claims.proof import lemmas
from exactlp.claims.proof.automation import Automation
from exactlp.claims.proof.calculus.statements import by_calculus
from exactlp.claims.proof.citing import Cited, Clause
from exactlp.claims.proof.context import Context, Fact
from exactlp.claims.proof.inferences import Inference, Lazy, axiom, conjunction, linear, suppose
from exactlp.claims.proof.notation import Notation
from exactlp.claims.proof.polynomials import FALSE, Atom, Formula, Unsupported
from exactlp.claims.proof.reader import Reader, is_about_iterates
from exactlp.claims.proof.selection import FULL, MEDIUM, QUICK
from exactlp.claims.proof.smt import Solver
from exactlp.claims.proof.worksheet import Entry, Worksheet
from exactlp.claims.statements.claim import Citation
from exactlp.claims.statements.trace import Path, Step
from exactlp.logic import terms
from exactlp.logic.definedness import conditions, own_conditions
from exactlp.logic.terms import Term, equal, implies, make, subterms

Proven = Callable[[], Inference]
_GOAL_BUDGET = 3_000_000
_FOR_CALCULUS = {"exp", "power", "sin", "cos"}


class Impossible(Exception):
    """No instance takes this path."""

    def __init__(self, contradiction: Proven) -> None:
        self.contradiction = contradiction


class Derivation:
    def __init__(self, path: Path, solver: Solver, theorem_for: Callable[[Citation], Cited]) -> None:
        self.path, self.theorem_for, self.context = path, theorem_for, Context(solver)
        self.automation, self.notation = Automation(self.context), Notation(path.names)
        self.automation.contracts = self._meet_contract
        self.reader = Reader(self.context.algebra, self.automation, set(self._named()), set(path.counts))
        self.sheet = Worksheet(path.names, self.notation)
        self.obstacle = ""
        self._suppositions: list[Term] = []
        self._results: list[list[Proven]] = [[]]
        """What has been shown before each supposition, and after the last."""
        self._known: dict[Term, Proven] = {}
        self._contracts: dict[Term, tuple[Inference, Term]] = {}
        self._unsettled: list[tuple[Entry, Term]] = []
        """Branches. They may be supposed at once, but must be shown to be defined before any later hypothesis."""
        self._branches: list[tuple[Fact, Formula]] = []

    def _named(self) -> Iterator[Term]:
        for entry, (_, size) in self.path.names.items():
            is_vector = size is not None and bool(entry.loose)
            yield (
                make("lambda", entry, head=terms.WHOLE)(self.context.algebra.size(size).index())
                if size is not None and is_vector
                else entry
            )

    def run(self) -> None:
        kinds = {"domain": self._assume, "case": self._branch, "line": self._state}
        try:
            for step in self.path.steps:
                if step.kind in ("assume", "state"):
                    self._settle_branches()
                (kinds.get(step.kind) or getattr(self, f"_{step.kind}"))(step)
                self._apply_contracts()
                for fact, opposite in self._branches:
                    if refutation := self.context.evident(opposite, None):
                        raise Impossible(_contradiction(fact, refutation))
            self._settle_branches()
        except Impossible as impossible:
            self._results[-1].append(impossible.contradiction)
            self.sheet.write("impossible", None).shown.append(impossible.contradiction)
        except Unsupported as error:
            self.obstacle = self.obstacle or str(error)

    def conclusion(self) -> Inference:
        """All that was shown, each under the suppositions before it. It supposes nothing."""
        results = [[each() for each in shown] for shown in self._results]
        found = conjunction(results.pop())
        for supposition in reversed(self._suppositions):
            found = conjunction([*results.pop(), found.discharged(supposition)])
        return found

    # The kinds of step

    def _assume(self, step: Step) -> None:
        entry = self.sheet.write(step.kind, step.formula)
        self._require_defined(entry, step.formula)
        self._suppose(entry, step.formula)

    def _branch(self, step: Step) -> None:
        entry, opposite = self.sheet.write("branch", step.formula), ~self.reader.formula(step.formula).formula
        refutation = self._shown(opposite, QUICK)
        fact = self._suppose(entry, step.formula, is_noted=not refutation)
        if refutation:
            raise Impossible(_contradiction(fact, refutation))
        self._branches.append((fact, opposite))
        if step.kind == "branch":
            self._unsettled.append((entry, step.formula))

    def _suppose(self, entry: Entry, statement: Term, is_noted: bool = True) -> Fact:
        supposed = suppose(statement)
        self._suppositions.append(statement)
        self._results.append([])
        self._known[statement] = lambda: supposed
        fact = self.context.read(self.reader.formula(statement), lambda: supposed, "given")
        entry.given.append(lambda: supposed)
        if is_noted:
            self.automation.note(fact)
        return fact

    def _state(self, step: Step) -> None:
        entry = self.sheet.write(step.kind, step.formula, step.line)
        if step.kind == "state" and not self._require_defined(entry, step.formula):
            return
        reading = self.reader.formula(step.formula)
        fact = next(filter(None, self._attempts(step.formula)), None)
        if fact:
            entry.line.status = "proved"
            proof = self._as_stated(step.formula, fact)
            self._results[-1].append(proof)
            entry.shown.append(proof)
        else:
            self._give_up(entry, "it does not follow from the lines before it" if step.kind == "line" else "")
            fact = self.context.read(reading, lambda: suppose(step.formula), "unproved")
        entry.given.append(fact.proof)
        self.automation.note(fact)

    def _attempts(self, statement: Term) -> Iterator[Fact | None]:
        """What is likeliest to be quick comes first."""
        reading = self.reader.formula(statement)
        ops = {part.op for part in subterms(statement) if part.free and part.degree is None}
        first = QUICK if ops & _FOR_CALCULUS else MEDIUM if "log" in ops else FULL
        yield self._shown(reading.formula, first)
        by_calculus = (
            proof and self.context.read(reading, proof, "calculus") for proof in self._by_calculus(statement)
        )
        yield next(by_calculus, None)
        if first != FULL:
            yield self._shown(reading.formula, FULL)
        yield from by_calculus

    def _cite(self, step: Step) -> None:
        assert step.citation
        cited = self.theorem_for(step.citation)
        over = None if cited.size is None else self.context.algebra.size(cited.size)
        premises, missing = list[Proven](), None
        for whole in cited.floors:
            self._read_as_whole(whole, over)

        def is_shown(statement: Term, effort: int) -> bool:
            if proof := self._proven(statement, effort, over):
                premises.append(proof)
            return proof is not None

        clauses: list[Clause] = []
        for path in cited.paths:
            guards: list[Term] = []
            for clause in path:
                if clause.kind == "state":
                    clauses.append(clause._replace(guards=tuple(guards)))
                elif clause.kind == "need" and not guards:
                    missing = clause.formula if missing is None and not is_shown(clause.formula, FULL) else missing
                elif clause.kind == "branch" and is_shown(~clause.formula, QUICK):
                    break
                elif not (clause.kind == "branch" and is_shown(clause.formula, QUICK)):
                    guards.append(clause.formula)
        entry = self.sheet.write("cite", step.formula, step.line)
        entry.line.cites, entry.line.status = step.citation.cited.id, "proved"
        entry.shown += premises
        if missing is not None:
            self._give_up(entry, f"{entry.line.cites} needs {self.notation(missing).text}, which was not shown")
        for clause in dict.fromkeys(clauses):  # one by one, so that each is read with the signs of those before
            statement = implies(terms.both(*clause.guards), clause.formula) if clause.guards else clause.formula
            proof = Lazy(lambda each=statement: linear(each, cited.instance(), *(shown() for shown in premises)))  # type: ignore[misc]
            entry.given.append(proof)
            fact = self.context.read(self.reader.formula(statement), proof, "citation", over)
            if over is None:
                self._known.setdefault(statement, proof)
            self.automation.note(fact if over is None else self.context.generalised(fact, over))

    def _read_as_whole(self, number: Term, over: Atom | None) -> None:
        """A claim about whole numbers is cited at the floor of one that is not whole by its form."""
        floor = make("floor", number)
        if proof := self._proven(equal(floor, number), FULL, over):
            self.reader.take(floor, self.reader.value(number).after(proof))

    def _fault(self, step: Step) -> None:
        if self._branches and (contradiction := self._shown(FALSE, MEDIUM)):
            raise Impossible(contradiction.proof)
        self.obstacle = self.obstacle or (f"line {step.line}: {step.reason}" if step.line else step.reason)
        raise Unsupported(self.obstacle)

    # Showing things

    def _shown(self, goal: Formula, effort: int, over: Atom | None = None) -> Fact | None:
        with self.automation.budget(_GOAL_BUDGET // (1 if effort == FULL else 3)):
            return self.automation.show(goal, over, effort)
        return None  # the budget is spent

    def _as_stated(self, statement: Term, fact: Fact) -> Proven:
        reading = self.reader.formula(statement)
        return Lazy(lambda: linear(statement, fact.proof(), *reading.reasons(False)))

    def _proven(self, statement: Term, effort: int, over: Atom | None = None) -> Proven | None:
        if statement in self._known:
            return self._known[statement]
        fact = self._shown(self.reader.formula(statement).formula, effort, over)
        return self._as_stated(statement, fact) if fact else None

    def _by_calculus(self, statement: Term) -> Iterator[Proven | None]:
        premises = {each: self._known[each] for each in self._suppositions}
        return by_calculus(statement, premises, self.context.solver)

    def _require_defined(self, entry: Entry, statement: Term) -> bool:
        self.reader.formula(statement)  # whole, so that the signs that it needs are found in their order
        for condition in conditions(statement):
            if not (proof := self._defined(condition)):
                self._give_up(
                    entry, f"{self.notation(_needing(condition, statement)).text} was not shown to be defined"
                )
                return False
            if proof not in self._results[-1]:
                self._results[-1].append(proof)
        return True

    def _defined(self, condition: Term) -> Proven | None:
        if condition not in self._known:
            reading = self.reader.formula(condition)
            fact = None if is_about_iterates(condition) else self._shown(reading.formula, FULL)
            proof = self._as_stated(condition, fact) if fact else self._by_last_step(condition)
            proof = proof or next(filter(None, self._by_calculus(condition)), None)
            if proof is None:
                return None
            self._known[condition] = proof
            if not (fact and fact.rule == "signs"):
                self.automation.note(fact or self.context.read(reading, proof, "defined"))
        return self._known[condition]

    def _by_last_step(self, condition: Term) -> Proven | None:
        """That k steps are defined: there are none, or the last is and a citation speaks of those before."""
        if not is_about_iterates(condition):
            return None
        k, at = condition.args
        if none := self._proven(k <= 0, QUICK):
            return Lazy(lambda: lemmas.all_of_none().at(n=k, P=at).given(none()))
        earlier = self._proven(make("all", k - 1, at), QUICK)
        last = at(k - 1)
        parts = [earlier and self._defined(each) for each in (last.args if last.op == "and" else [last])]
        if earlier is None or None in parts:
            return None
        rule = axiom("all_last").at(n=k, m=k - 1, P=at)
        return Lazy(lambda: rule.given(earlier(), *(each() for each in parts if each)))

    def _settle_branches(self) -> None:
        while self._unsettled:
            self._require_defined(*self._unsettled.pop(0))

    def _give_up(self, entry: Entry, remark: str) -> None:
        if self._branches and not self.obstacle and (contradiction := self._shown(FALSE, MEDIUM)):
            self.sheet.strike(entry)
            raise Impossible(contradiction.proof)
        line = entry.line
        line.status, line.remark = "gap", remark
        what = remark if line.kind != "line" and remark else f"{line.text} was not shown"
        self.obstacle = self.obstacle or (f"line {line.source_line}: {what}" if line.source_line else what)

    def _meet_contract(self, result: Term) -> None:
        m, n, A, w, v, _ = result.args
        rule = axiom(result.op).at(m=m, n=n, A=A, w=w, v=v)
        if rule.right not in self._contracts and rule.right not in self._known:
            self._contracts[rule.right] = rule, rule.left
            self.reader.formula(rule.formula)
            self._apply_contracts()

    def _apply_contracts(self) -> None:
        for ensures, (rule, requires) in list(self._contracts.items()):
            if ensures in self._contracts and (proof := self._proven(requires, MEDIUM)):
                self._contracts.pop(ensures, None)
                self._known[ensures] = shown = Lazy(lambda rule=rule, proof=proof: rule.given(proof()))  # type: ignore[misc]
                self.automation.note(self.context.read(self.reader.formula(ensures), shown, "contract"))


def _contradiction(fact: Fact, refutation: Fact) -> Proven:
    return Lazy(lambda: linear(terms.FALSE, fact.proof(), refutation.proof()))


def _needing(condition: Term, statement: Term) -> Term:
    """The part of the statement that has this condition."""
    inner = set(subterms(condition))
    needy = (
        part
        for part in subterms(statement)
        if part.op in ("inverse", "sqrt", "log", "power", "factorial", "max", "min")
    )
    found = [part for part in needy if not inner.isdisjoint(own_conditions(part))]
    wholes = (part for part in subterms(statement) if part.op in ("entry", "solution", "projection", "iterate"))
    return found[-1] if found else next((part for part in wholes if not part.args[0].loose), statement)
