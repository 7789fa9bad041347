"""From the logic's terms to normal forms, each with the steps that show it equal."""

from collections.abc import Iterator, Mapping, Set

from exactlp.claims.proof import lemmas
from exactlp.claims.proof.algebra import Algebra, Reading, at_all, at_index, in_range
from exactlp.claims.proof.contraction import contracted
from exactlp.claims.proof.inferences import Inference, Lazy, axiom, entry_of, linear, suppose
from exactlp.claims.proof.polynomials import Atom, Index, Poly, Unsupported, both, compare, either, implies, positive
from exactlp.claims.proof.ring import Value
from exactlp.logic.terms import COMPARISONS, Symbol, Term, bind, equal, fresh, make, subterms

_HIGHEST_POWER = 16
"""Above this, a power is read through its logarithm."""
_LONGEST_WRITTEN_OUT = 40
_FUNCTIONS = ("inverse", "abs", "sqrt", "log", "exp", "sin", "cos", "floor", "factorial")


class Listener:
    """The reader tells the automation what it meets."""

    def wants_sign(self, poly: Poly, *ops: str) -> None:
        """The term would be simpler if `poly op 0` were known, for one of these."""

    def saw_square(self, poly: Poly) -> None: ...

    def saw_sum(self, poly: Poly, size: Atom) -> None: ...

    def saw_logarithm(self, poly: Poly) -> None: ...

    def saw_contract(self, term: Term) -> None:
        """A `solution` or a `projection`."""


class Reader:
    def __init__(
        self,
        algebra: Algebra,
        listener: Listener | None = None,
        names: Set[Term] = frozenset(),
        counts: Set[Term] = frozenset(),
        known: Mapping[Term, Value] | None = None,
    ) -> None:
        """A term with a name stays one atom. The last step is opened of an iteration whose length is in `counts`."""
        self.algebra, self.listener, self._names, self._counts = algebra, listener or Listener(), names, counts
        self._values: dict[Term, Value] = dict(known or {})
        self._leaves: set[Term] = set(self._values)
        """Sums and products that are not to be opened again."""
        self._readings: dict[Term, Reading] = {}

    def take(self, term: Term, value: Value) -> None:
        """Read the term as this, unless it has been read: steps not yet written may count on that."""
        if term not in self._values:
            self._values[term] = value
            self._leaves.add(term)

    # Statements

    def formula(self, term: Term) -> Reading:
        if term not in self._readings:
            self._readings[term] = self._statement(term)
        return self._readings[term]

    def _statement(self, term: Term) -> Reading:
        op = term.op
        if op in COMPARISONS:
            polys = [self.value(side).poly for side in term.args]
            order = slice(None, None, -1 if op[0] == "<" else 1)
            (large, small), (first, second) = polys[order], term.args[order]
            gap = self.algebra.combined(large - small, lambda: first - second, lambda: self._parts(*term.args))
            return Reading(compare(op.replace("<", ">"), gap.poly), lambda _: [gap.proof()])
        if op == "all":
            return self._all(term)
        if op not in ("and", "or", "implies", "not"):
            return self._opaque_statement(term)
        parts = [self.formula(arg) for arg in term.args]
        formulas, is_negated = [part.formula for part in parts], op in ("not", "implies")
        found = ~formulas[0] if op == "not" else {"and": both, "or": either, "implies": implies}[op](*formulas)  # type: ignore[operator]

        def reasons(is_forward: bool) -> list[Inference]:
            return [each for k, part in enumerate(parts) for each in part.reasons(is_forward != (is_negated and not k))]

        return Reading(found, reasons)

    def _opaque_statement(self, term: Term) -> Reading:
        indicator = make("where", term, 1, 0)
        return Reading(positive(self._opaque(indicator).poly), lambda _: lemmas.choice(indicator))

    def _all(self, term: Term) -> Reading:
        count, function = term.args
        if (length := _written_out(count)) is not None:
            return self._all_of_few(term, length)
        size = self._size(term)
        if size is None or (function.args[0].loose and is_about_iterates(term)):
            return self._opaque_statement(term)
        algebra, entry = self.algebra, function(size.index())
        body = self.formula(entry)
        whole = algebra.every(body.formula, size)

        def forward() -> Inference:
            facts = entry_of(suppose(term), size.index()), *body.reasons(True)
            return algebra.every_shown(body.formula, size, *facts).discharged(term)

        def backward() -> Inference:
            facts = *algebra.entries_shown(body.formula, size, suppose(whole.term)), *body.reasons(False)
            return at_all(linear(entry, *facts), size).discharged(whole.term)

        proofs = {True: Lazy(forward), False: Lazy(backward)}
        return Reading(whole, lambda is_forward: [proofs[is_forward]()])

    def _all_of_few(self, term: Term, length: int) -> Reading:
        count, function = term.args
        inner = self.formula(make("and", *(function(j) for j in range(length))))

        def reasons(is_forward: bool) -> list[Inference]:
            if is_forward:
                return [axiom("all_entry").at(n=count, P=function, j=j) for j in range(length)]
            longer = (axiom("all_last").at(n=j + 1, m=j, P=function) for j in range(length))
            return [lemmas.all_of_none().at(n=0, P=function), *longer]

        return Reading(inner.formula, lambda is_forward: [*inner.reasons(is_forward), *reasons(is_forward)])

    # Numbers

    def value(self, term: Term) -> Value:
        if term not in self._values:
            found = self._meaning(term)
            if term in self._names and len(found.poly.terms) > 1:
                found = self.algebra.named(found.poly).after(found.proof)
                self._leaves.add(term)
            self._values[term] = found
        return self._values[term]

    def _parts(self, *roots: Term) -> Iterator[Value]:
        """The values of what these terms add and multiply."""
        seen, waiting = set[Term](), list(roots)
        while waiting:
            if (part := waiting.pop()) in seen or part.value is not None:
                continue
            seen.add(part)
            if _is_polynomial(part) and part not in self._leaves:
                waiting += part.args
            else:
                yield self._values[part]

    def _meaning(self, term: Term) -> Value:
        algebra, op, args = self.algebra, term.op, term.args
        if term.value is not None:
            return Value.of(Poly.of(term.value))
        if _is_polynomial(term):
            return algebra.combined(self._polynomial(term), lambda: term, lambda: self._parts(*args))
        if op in _FUNCTIONS:
            return self._function(op, self.value(args[0]))
        match op:
            case "symbol" if all(arg.op == "symbol" and self._generic_size(arg.head) for arg in args):
                return Value.of(algebra.atom("variable", term, over=self._over(term)).poly)
            case "pi":
                return Value.of(algebra.atom("pi").poly)
            case "named" if args[0].op != "power":  # that is how a power of a negative number is kept closed
                return self._by(axiom("named").at(a=args[0]))
            case "larger" | "smaller":
                return self._by(axiom(op).at(a=args[0], b=args[1]))
            case "power":
                return self._power(*args)
            case "where":
                return algebra.where(self.formula(args[0]), lambda: args[0], self.value(args[1]), self.value(args[2]))
            case "min":
                return self._by(axiom("min").at(n=args[0], u=args[1]))
            case "sum" | "prod" | "max":
                return self._reduction(term)
            case "entry":
                return self._entry(term)
            case "iterate":
                return self._iterate(term)
            case "solution" | "projection":
                self._values[term] = self._opaque(term)
                self.listener.saw_contract(term)
        return self._opaque(term)

    def _by(self, equation: Inference) -> Value:
        """The value of an equation's left side, from that of its right."""
        return self.value(equation.right).after(lambda: equation)

    def _polynomial(self, term: Term) -> Poly:
        algebra, polys = self.algebra, [self.value(arg).poly for arg in term.args]
        if term.op == "add":
            return Poly.sum(polys)
        if term.op == "mul":
            if len(polys) == 2 and polys[0] == polys[1]:
                self.listener.saw_square(polys[0])
            return algebra.product(*polys)
        degree = term.degree or 0
        if degree % 2 == 0:
            self.listener.saw_square(algebra.power(polys[0], degree // 2))
        return algebra.power(polys[0], degree)

    def _function(self, op: str, argument: Value) -> Value:
        wishes = {"inverse": (">", "<", "!="), "sqrt": (">", ">="), "log": (">",)}
        if op in wishes:
            self.listener.wants_sign(argument.poly, *wishes[op])
        found = self.algebra.apply(op, argument)
        if op in ("log", "exp"):
            self.listener.saw_logarithm(argument.poly if op == "log" else found.poly)
        return found

    def _power(self, base: Term, exponent: Term) -> Value:
        if exponent.value is None or exponent.value.denominator != 1:
            return self._by(lemmas.power_by_cases(None).at(a=base, b=exponent).given())
        half, parity = divmod(int(exponent.value), 2)
        return self._by(lemmas.power_by_cases(parity).at(a=base, b=exponent, k=half).given(lemmas.same(exponent)))

    def _opaque(self, term: Term) -> Value:
        return Value.of(self.algebra.atom("opaque", term, over=self._over(term)).poly)

    # Vectors

    def _generic_size(self, symbol: object) -> Atom | None:
        return self.algebra.generic_sizes.get(symbol) if isinstance(symbol, Symbol) else None

    def _over(self, term: Term) -> Atom | None:
        sizes = [size for symbol in term.free if (size := self._generic_size(symbol))]
        if len(sizes) > 1:
            raise Unsupported("it mixes the entries of vectors of two sizes")
        return sizes[0] if sizes else None

    def _size(self, binder: Term) -> Atom | None:
        """The size whose generic index can stand for the bound one, if there is one."""
        count = binder.args[0]
        is_variable = count.op == "symbol" and not count.args
        return self.algebra.size(count) if is_variable and self._over(binder) is None else None

    def _reduction(self, term: Term) -> Value:
        op, (count, function) = term.op, term.args
        if (length := _written_out(count)) is not None and (length or op != "max"):
            return self._by(_last_apart(op, length, function))
        if (size := self._size(term)) is None:
            outer = self._over(term)
            is_product = op == "sum" and outer is not None and count.op == "symbol" and not count.args
            return self._product(term, outer) if outer is not None and is_product else self._opaque(term)
        entry = self.value(function(size.index()))
        if op == "sum":
            self.listener.saw_sum(entry.poly, size)
        elif op == "prod":
            self.listener.wants_sign(entry.poly, ">")
            self.listener.saw_logarithm(entry.poly)
        return self.algebra.over_entries(op, entry, size)

    def _product(self, term: Term, rows: Atom) -> Value:
        """A sum that depends on a generic index is the entry of a matrix times a vector."""
        row, column, columns = rows.index, fresh(), self.algebra.size(term.args[0])
        body = term.args[1](column())
        is_plain = body.op == "mul" and len(body.args) == 2 and row not in body.args[1].free
        if not (is_plain and body.args[0].op == "symbol" and column in body.args[0].free):
            rearranged = contracted(term, row)
            if rearranged.right is not term or not is_plain:
                return self._by(rearranged) if rearranged.right is not term else self._opaque(term)
        kernel, vector = body.args
        if (
            kernel.op == "where"
            and kernel.args[2].value == 0
            and kernel.args[0] in _diagonals(row, column)
            and rows is columns
        ):
            rule = lemmas.diagonal_product(kernel.args[0].args[0] is row())
            rule = rule.at(n=columns.term, i=row(), u=bind(column, kernel.args[1]), v=bind(column, vector))
            return self._by(rule.given(in_range(rows)))
        is_transposed = kernel.op == "symbol" and kernel.args == (column(), row())
        first, second = (column, row) if is_transposed else (row, column)
        shape = (columns, rows) if is_transposed else (rows, columns)
        matrix = self.algebra.atom("matrix", bind(first, bind(second, kernel)), *shape)
        return self.algebra.mapped(matrix, is_transposed, self.value(bind(column, vector)(columns.index())))

    def _entry(self, term: Term) -> Value:
        count, function, place = term.args
        size, law = self._size(term), axiom("entry").at(n=count, u=function, i=place)
        position = place.args[1].value if place.op == "add" and place.args[:-1] == (count,) else place.value
        if size is None or position is None or (position < 0) != (place.op == "add"):
            return self._by(law)
        index = Index(size, int(position))
        if not self.algebra.is_evident(index.exists):
            self.listener.wants_sign(index.exists.poly, ">=")
        entry, moment = self.value(function(size.index())), self.algebra.known.now
        if not self.algebra.is_evident(index.exists):  # the entry's normal form may not hold there
            for part in subterms(function(size.index())):
                if part.op == "symbol" and part.args == (size.index(),):
                    self.take(part.head(place), self.algebra.at(self.value(part).poly, index))  # type: ignore[operator, misc]
            return self._by(law)

        def there() -> Inference:
            if entry.proof().left is entry.proof().right:
                return law
            placed = at_index(entry.proof(), index).discharged(index.exists.term)
            return lemmas.chain(law, placed.given(*moment.reasons(index.exists)))

        return self.algebra.at(entry.poly, index).after(there)

    def _iterate(self, term: Term) -> Value:
        count, n, start, step, j = term.args
        if count not in self._counts and _written_out(count) is None:
            return self._opaque(term)
        length, moment = self.value(count), self.algebra.known.now
        case = next(filter(self.algebra.is_evident, (compare(op, length.poly) for op in ("==", ">"))), None)
        if case is None:
            return self._opaque(term)
        is_start = self.algebra.is_evident(compare("==", length.poly))
        rule = axiom("iterate_start" if is_start else "iterate_step").at(k=count, n=n, u=start, step=step, j=j)
        return self.value(rule.right.args[1]).after(lambda: rule.given(length.proof(), *moment.reasons(case)))


def _is_polynomial(term: Term) -> bool:
    return term.op in ("add", "mul") or (term.degree is not None and term.degree <= _HIGHEST_POWER)


def _written_out(count: Term) -> int | None:
    return int(count.value) if count.value is not None and 0 <= count.value <= _LONGEST_WRITTEN_OUT else None


def _last_apart(op: str, length: int, function: Term) -> Inference:
    if op == "max" and length == 1:
        rule = axiom("max_single").at(n=1, u=function)
    else:
        rule = axiom(f"{op}_last" if length else f"{op}_empty").at(n=length, m=length - 1, u=function)
    return rule.given(linear(rule.left))


def _diagonals(row: Symbol, column: Symbol) -> tuple[Term, Term]:
    return equal(row(), column()), equal(column(), row())


def is_about_iterates(statement: Term) -> bool:
    """Whether it says something of each iterate up to the k-th."""
    if statement.op != "all":
        return False
    index = fresh()
    return any(part.op == "iterate" and part.args[0] is index() for part in subterms(statement.args[1](index())))
