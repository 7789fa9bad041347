"""Taking one path of a trace through the kernel. This decides which formulas are premises, so it is trusted."""

from collections.abc import Callable

from exactlp.claims.numbers.arrays import Array
from exactlp.claims.numbers.expression import Node, nodes_of
from exactlp.claims.numbers.generic import GenericMatrix, GenericVector
from exactlp.claims.numbers.real import formula as traced
from exactlp.claims.numbers.real import symbol
from exactlp.claims.proof.automation import Automation
from exactlp.claims.proof.kernel import Kernel, Theorem
from exactlp.claims.proof.notation import Notation, Shown
from exactlp.claims.proof.polynomials import FALSE, Formula, Monomial, Unsupported
from exactlp.claims.proof.reader import Reader
from exactlp.claims.proof.record import Line
from exactlp.claims.proof.selection import FULL, MEDIUM, QUICK
from exactlp.claims.proof.smt import Solver
from exactlp.claims.statements.claim import Citation
from exactlp.claims.statements.trace import Path, Step

_GOAL_BUDGET = 3_000_000
_UNREMARKABLE = {"z3", "signs", "logic", "every", "case", "cases", "product", "square", "entry"}
_FOR_CALCULUS = {"exp", "power", "sin", "cos"}


class Impossible(Exception):
    """No instance takes this path."""


class Derivation:
    def __init__(self, path: Path, solver: Solver, smaller: Callable[[Citation], object]) -> None:
        """`smaller` gives what else a citation needs: for a claim that cites itself, that the induction goes down."""
        self.path, self.smaller, self.kernel = path, smaller, Kernel(solver)
        self.automation, self.notation = Automation(self.kernel), Notation(path.names)
        self.reader = Reader(self.kernel.algebra, path.names, self.automation, self._meet_contract)
        self.lines: list[Line] = []
        self.obstacle = ""
        self._numbers: dict[Theorem, int] = {}
        self._contracts: list[tuple[Node, Formula, Formula]] = []
        self._defined: list[Node] = []
        """The premises that are known to be defined."""
        self._unsettled: list[Node] = []
        """Branches. They may be assumed at once, but must be shown to be defined before any later hypothesis."""
        self._branches: list[Formula] = []
        self._introduced: set[int] = set()
        self._found: list[Theorem] = []

    def run(self) -> None:
        own = set(map(id, self.path.own))
        try:
            for step in self.path.steps:
                if step.kind in ("assume", "state"):
                    self._settle_branches()
                getattr(self, f"_{step.kind}")(step)
                if step.kind == "branch" and id(step) in own:
                    self._unsettled.append(step.formula)
                self._apply_contracts()
                if any(self.kernel.algebra.is_evident(~branch) for branch in self._branches):
                    raise Impossible
            self._settle_branches()
        except Impossible:
            self._close(self._write("impossible", None))
        except Unsupported as error:
            self.obstacle = self.obstacle or str(error)

    # The kinds of step

    def _domain(self, step: Step) -> None:
        self._give(self._write("domain", step.formula), step.formula)
        self._defined.append(step.formula)

    def _assume(self, step: Step) -> None:
        line = self._write("assume", step.formula)
        self._require_defined(line, step.formula)
        self._give(line, step.formula)
        self._defined.append(step.formula)

    def _branch(self, step: Step) -> None:
        line, condition = self._write("branch", step.formula), self.reader.formula(step.formula)
        if self._shown(~condition, QUICK):
            raise Impossible
        self._give(line, step.formula)
        self._branches.append(condition)

    def _state(self, step: Step) -> None:
        line = self._write(step.kind, step.formula, step.line)
        if step.kind == "state" and not self._require_defined(line, step.formula):
            return
        goal = self.reader.formula(step.formula)
        ops = {node.op for node in nodes_of(step.formula) if node.symbolic}
        theorem = self._shown(goal, QUICK if ops & _FOR_CALCULUS else MEDIUM if "log" in ops else FULL)
        theorem = theorem or self._by_calculus(step.formula, goal)
        theorem = theorem or (self._shown(goal, FULL) if ops & {*_FOR_CALCULUS, "log"} else None)
        if theorem:
            line.status = "proved"
        else:
            self._give_up(line, "it does not follow from the lines before it" if step.kind == "line" else "")
            theorem = self.kernel.given(goal, "unproved")
        self._close(line)
        self._numbers[theorem] = len(self.lines)
        self.automation.note(theorem)

    _line = _state

    def _cite(self, step: Step) -> None:
        assert step.citation and step.premise is not None
        needs = [*_conjuncts(step.premise), *(traced(each) for each in self.smaller(step.citation))]  # type: ignore[attr-defined]
        missing = next((need for need in needs if not self._shown(self.reader.formula(need), FULL)), None)
        line = self._write("cite", step.formula, step.line)
        line.cites, line.status = step.citation.cited.id, "proved"
        if missing is not None:
            self._give_up(line, f"{line.cites} needs {self.notation(missing).text}, which was not shown")
        self._close(line)
        arguments = _nodes_in(tuple(step.citation.arguments.values()))
        for part in _conjuncts(step.formula):  # one by one, so that each is read with the signs of those before
            for fact in (*(duty.formula for duty in self.reader.duties(part, arguments)), self.reader.formula(part)):
                self._keep(self.kernel.given(fact, "citation"))

    def _fault(self, step: Step) -> None:
        if self._branches and self._shown(FALSE, MEDIUM):
            raise Impossible
        self.obstacle = self.obstacle or f"line {step.line}: " * bool(step.line) + step.reason
        raise Unsupported(self.obstacle)

    # Showing things

    def _shown(self, goal: Formula, effort: int) -> Theorem | None:
        theorem = None
        with self.automation.budget(_GOAL_BUDGET // (1 if effort == FULL else 3)):
            theorem = self.automation.show(goal, None, effort)
        if theorem is None or theorem.over is not None or theorem.formula != goal or theorem.kernel is not self.kernel:
            return None
        self._found.append(theorem)
        return theorem

    def _by_calculus(self, node: Node, goal: Formula, only_defined: bool = False) -> Theorem | None:
        nodes = nodes_of(node)
        if sum(each.op == "variable" for each in nodes) > 4 or any(each.over is not None for each in nodes):
            return None
        from exactlp.claims.proof.calculus.translation import follows  # sympy takes long to load

        if not follows(node, self._defined, only_defined=only_defined):
            return None
        self._found.append(self.kernel.given(goal, "calculus"))
        return self._found[-1]

    def _require_defined(self, line: Line, node: Node) -> bool:
        for duty in self.reader.duties(node):
            theorem = self._shown(duty.formula, FULL) or self._by_calculus(node, duty.formula, only_defined=True)
            if not theorem:
                self._give_up(line, f"{self.notation(duty.node).text} was not shown to be defined")
                return False
            if theorem.rule != "signs":
                self.automation.note(theorem)
        return True

    def _settle_branches(self) -> None:
        while self._unsettled:
            branch = self._unsettled.pop(0)
            self._require_defined(next(line for line in self.lines if line.text == self.notation(branch).text), branch)
            self._defined.append(branch)

    def _give_up(self, line: Line, remark: str) -> None:
        if self._branches and not self.obstacle and self._shown(FALSE, MEDIUM):
            self.lines.remove(line)
            raise Impossible
        line.status, line.remark = "gap", remark
        where = f"line {line.source_line}: " * bool(line.source_line)
        what = remark if line.kind != "line" and remark else f"{line.text} was not shown"
        self.obstacle = self.obstacle or where + what

    def _meet_contract(self, node: Node, requires: Formula, ensures: Formula) -> None:
        self._contracts.append((node, requires, ensures))
        self._apply_contracts()

    def _apply_contracts(self) -> None:
        for entry in list(self._contracts):
            node, requires, ensures = entry
            says_something = ensures.parts != () or ensures.is_comparison
            if says_something and any(each is entry for each in self._contracts) and self._shown(requires, MEDIUM):
                self._contracts = [each for each in self._contracts if each is not entry]
                self.automation.note(self.kernel.given(ensures, f"the contract of {node.data.name}"))

    # The record

    def _give(self, line: Line, node: Node) -> None:
        theorem = self.kernel.given(self.reader.formula(node), line.kind)
        self._close(line)
        self._keep(theorem)

    def _keep(self, theorem: Theorem) -> None:
        self._numbers[theorem] = len(self.lines)
        self.automation.note(theorem)

    def _write(self, kind: str, node: Node | None, source_line: int | None = None) -> Line:
        for each in () if node is None else nodes_of(node):
            if id(each) in self.path.names and id(each) not in self._introduced:
                self._introduced.add(id(each))
                self.lines.append(Line("let", *self.notation.definition(each)[:2]))
        shown = (
            Shown("this case cannot arise", r"\text{this case cannot arise}") if node is None else self.notation(node)
        )
        self.lines.append(Line(kind, shown.text, shown.latex, "proved" if node is None else "given", source_line))
        return self.lines[-1]

    def _close(self, line: Line) -> None:
        """Credit the line with all that was shown since the last one."""
        waiting, seen = [*self._found, *self.automation.signs_shown], set()
        self._found, self.automation.signs_shown[:] = [], []
        while waiting:
            if (theorem := waiting.pop()) in seen:
                continue
            seen.add(theorem)
            if theorem in self._numbers:
                line.uses.append(self._numbers[theorem])
                continue
            waiting += theorem.premises
            if theorem.script:
                line.scripts.append(theorem.script.text(self._label))
            if theorem.rule not in _UNREMARKABLE and not theorem.rule.startswith("definition"):
                line.rules.append(theorem.rule)
        line.uses, line.rules = sorted(set(line.uses)), sorted(set(line.rules))

    def _label(self, monomial: Monomial) -> str:
        origins = self.reader.origins
        names = (
            self.notation(origins[atom]).text[:80] if atom in origins else f"{atom.kind}{int(atom)}"
            for atom, _ in monomial
        )
        return " * ".join(name + f"^{k}" * (k != 1) for name, (_, k) in zip(names, monomial, strict=True))


def _nodes_in(value: object) -> list[Node]:
    if isinstance(value, tuple | Array):
        return [node for part in value for node in _nodes_in(part)]
    if isinstance(value, GenericMatrix):
        return [factor.node for chain in value.chains for factor in chain]
    return [value.entry] if isinstance(value, GenericVector) else [value] if isinstance(value, Node) else []


def _conjuncts(node: Node) -> list[Node]:
    if node.op == "every" and node.args[0].op == "and":
        return [symbol("every", (part, node.args[1])) for part in _conjuncts(node.args[0])]
    return [each for part in node.args for each in _conjuncts(part)] if node.op == "and" else [node]
