"""Roots, logarithms and the other functions of a number, in normal form. Their laws use only signs that are known."""

from collections.abc import Iterator
from functools import reduce

from flint import fmpq_mpoly_ctx, fmpz
from gmpy2 import mpq

from exactlp.base.flint_support import to_fmpq
from exactlp.base.rationals import to_rational
from exactlp.deduction import limits
from exactlp.deduction.inferences import Inference, Lazy, axiom, linear
from exactlp.deduction.lemmas import numbers as lemmas
from exactlp.deduction.lemmas.numbers import NONNEGATIVE, NONZERO, POSITIVE
from exactlp.deduction.normal_forms.known_signs import Moment
from exactlp.deduction.normal_forms.polynomials import ONE, Poly, index_set, is_whole
from exactlp.deduction.normal_forms.products import Ring, Value
from exactlp.logic.terms import Term, equal, make, term

_HALF = mpq(1, 2)


class Functions(Ring):
    def function(self, op: str, poly: Poly) -> Value:
        """Any function of one number."""
        if op in ("sin", "cos"):
            return self._wave(op, poly)
        if op == "factorial":
            return self._factorial(poly)
        operations = {"inverse": self.inverse, "abs": self.abs, "sqrt": self.sqrt, "log": self.log, "exp": self.exp}
        return operations.get(op, self.floor)(poly)

    def apply(self, op: str, argument: Value) -> Value:
        return self.through(op, lambda poly: self.function(op, poly), argument)

    # Absolute values and roots

    def abs(self, poly: Poly) -> Value:
        if (signs := self.signs(poly)) <= NONNEGATIVE or 1 not in signs:
            result = poly if signs <= NONNEGATIVE else -poly

            def by_sign(moment: Moment) -> Inference:
                facts = axiom("abs").at(a=poly.term), *moment.sign_reasons(poly, signs)
                return linear(equal(make("abs", poly.term), result.term), *facts)

            return self.value("abs", poly, result, by_sign)
        if len(poly.terms) == 1 and poly.primitive[1].atom is None:
            ((monomial, value),) = poly.terms.items()
            factors = [Poly.of(abs(value)), *(self.power(self.abs(atom.poly).poly, k) for atom, k in monomial)]
        else:
            content, rest = self.content(poly, POSITIVE)
            factors = [content, self._with_square("abs", rest.primitive[1])]
        return self._by_its_square("abs", poly, factors, lemmas.abs_is())

    def _by_its_square(self, op: str, poly: Poly, factors: list[Poly], lemma: Inference) -> Value:
        """The product of the factors is not negative, and has the square that op(poly) must have."""
        result = self.product(*factors)

        def proof(moment: Moment) -> Inference:
            root = moment.nonnegative_product(factors)
            rule = lemma.at(a=poly.term, b=root.term)
            found = rule.given(root.proof, moment.equation(rule.left.args[1]))
            return lemmas.chain(found, moment.identity(root.term, result.term))

        return self.value(op, poly, result, proof)

    def _with_square(self, op: str, argument: Poly) -> Poly:
        root = self.applied(op, argument)
        if (atom := min(root.atoms)) not in self.known.squares:
            square, moment = self.product(argument, argument) if op == "abs" else argument, self.known.now

            def proof() -> Inference:
                if op == "sqrt":
                    return lemmas.sqrt_squared().at(a=argument.term).given(moment.signed(argument, NONNEGATIVE).proof)
                squared = lemmas.abs_squared().at(a=argument.term)
                return lemmas.chain(squared, moment.identity(squared.right, square.term))

            self.learn_square(atom, square, proof)
        if self.signs(argument) <= NONZERO:
            lemma = lemmas.root_is_nonzero(op)
            self.record(
                root, NONZERO, lambda then: [lemma.at(a=argument.term).given(then.signed(argument, NONZERO).proof)]
            )
        return root

    def sqrt(self, poly: Poly) -> Value:
        if not poly.terms:
            return self._by_its_square("sqrt", poly, [poly], lemmas.sqrt_is(1))
        content, rest = self.content(poly, POSITIVE)
        ((monomial, value),) = content.terms.items()
        bases = [(Poly.of(prime), k) for prime, k in _primes(value)] + [(atom.poly, k) for atom, k in monomial]
        roots = [self._root(base).poly for base, k in bases if k % 2]
        of_rest = self._root(rest)
        factors = [*(self.power(base, k // 2) for base, k in bases), *roots]
        of_content = self._by_its_square("sqrt", content, factors, lemmas.sqrt_is(1))
        return self.split_value("sqrt", poly, (content, rest), (of_content, of_rest))

    def _root(self, poly: Poly) -> Value:
        (monomial, value), *others = poly.terms.items()
        if not others and abs(value) == 1 and all(k % 2 == 0 for _, k in monomial):
            size = self.abs(self.reduced(ONE, ((atom, k // 2) for atom, k in monomial))).poly
            return self._by_its_square("sqrt", poly, [size], lemmas.sqrt_is(int(value)))
        is_plain = self.signs(poly) <= NONNEGATIVE
        return Value.of(self._with_square("sqrt", poly) if is_plain else self.applied("sqrt", poly))

    # Logarithms

    def log(self, poly: Poly) -> Value:
        if not (poly.terms and self.signs(poly) <= NONZERO):
            return Value.of(self.applied("log", poly))
        content, rest = self.content(poly, NONZERO)
        ((monomial, value),) = content.terms.items()
        number, factors = factored(rest)
        parts = [(Poly.of(prime), k) for prime, k in _primes(abs(value * number))]
        parts += [(atom.poly, k) for atom, k in monomial] + factors
        moment = self.known.now
        laws = Lazy(lambda: list(_logarithm_of_product(moment, poly, parts, value * number > 0)))
        for factor, _ in factors:
            if index_set(factor) == index_set(poly):
                self.record(factor, NONZERO, lambda _: laws())
        logs = [self._log_of_factor(factor) for factor, _ in parts]
        result = Poly.sum(each.poly.scaled(k) for each, (_, k) in zip(logs, parts, strict=True))

        def proof(_: Moment) -> Inference:
            own = (each.proof() for each in logs)
            return linear(
                equal(make("log", poly.term), result.term), *laws(), *(e for e in own if e.left is not e.right)
            )

        return self.value("log", poly, result, proof)

    def _log_of_factor(self, poly: Poly) -> Value:
        atom = poly.atom
        if atom is not None and atom.kind == "exp":
            return Value(atom.argument, Lazy(lambda: axiom("log_exp").at(a=atom.argument.term)))
        if atom is None or atom.kind not in ("sqrt", "abs") or not self.signs(inner := atom.argument) <= NONZERO:
            return Value.of(self.applied("log", poly))
        of_inner = self.log(inner)
        if atom.kind == "abs":
            return of_inner.after(lambda: axiom("log_abs").at(a=inner.term))
        moment = self.known.now
        halved = self.combined(of_inner.poly.scaled(_HALF), lambda: make("log", inner.term) * _HALF, lambda: [of_inner])
        return halved.after(lambda: lemmas.log_of_sqrt().at(a=inner.term).given(moment.signed(inner, NONZERO).proof))

    def exp(self, poly: Poly) -> Value:
        units: list[Value] = []  # exponentials, whose exponents add up to the polynomial
        for monomial, value in poly.terms.items():
            base, k = self._exponential(Poly({monomial: ONE}), value)
            units += [base if k > 0 else self._of_opposite(base)] * abs(k)
        result = self.product(*(each.poly for each in units))

        def proof(moment: Moment) -> Inference:
            if not units:
                return lemmas.exp_of_zero()
            whole, *rest = (each.proof().left.args[0] for each in units)
            splits = []
            for exponent in rest:
                splits.append(axiom("exp_sum").at(a=whole, b=exponent))
                whole += exponent
            parts = [*reversed(splits), *(each.proof() for each in units)]
            gathered = lemmas.congruent("exp", moment.identity(poly.term, whole))
            return lemmas.chain(gathered, moment.identity(gathered.right, result.term, *parts))

        return self.value("exp", poly, result, proof)

    def _exponential(self, unit: Poly, value: mpq) -> tuple[Value, int]:
        """An exponential, and the power of it that is exp(value * unit)."""
        atom, moment = unit.atom, self.known.now
        inner: Poly | None = atom.argument if atom is not None and atom.kind == "log" else None
        is_plain = inner is not None and len(inner.terms) == 1 and self.signs(inner) <= NONZERO
        if inner is None or not (is_plain and value.denominator <= 2 and abs(value) <= limits.MULTIPLE_OF_LOGARITHM):
            if value.denominator == 1 and abs(value) <= limits.POWER_OF_EXPONENTIAL:
                k = int(value)
            else:
                k = 1 if value > 0 else -1
            return Value.of(self.applied("exp", unit.scaled(value / k))), k
        name, size = "exp_log", self.abs(inner)
        if value.denominator == 2:
            name, size = "exp_half_log", self.apply("sqrt", size).after(lambda: lemmas.sqrt_of_abs().at(a=inner.term))
        law = Lazy(lambda: axiom(name).at(a=inner.term).given(moment.signed(inner, NONZERO).proof))
        return size.after(law), int(value.numerator)

    def _of_opposite(self, exponential: Value) -> Value:
        return self.apply("inverse", exponential).after(
            lambda: lemmas.exp_of_negative().at(a=exponential.proof().left.args[0])
        )

    # The others

    def floor(self, poly: Poly) -> Value:
        if poly.constant is None and not is_whole(poly):
            return Value.of(self.applied("floor", poly))
        result = poly if poly.constant is None else Poly.of(poly.constant // 1)
        return Value(result, Lazy(lambda: _without_premise(lemmas.floor_is().at(a=poly.term, i=result.term))))

    def _factorial(self, poly: Poly) -> Value:
        if poly.terms:
            return Value.of(self.applied("factorial", poly))
        return Value(Poly.of(1), Lazy(lambda: linear(equal(make("factorial", 0), 1), axiom("factorial_start").at(n=0))))

    def _wave(self, op: str, poly: Poly) -> Value:
        if not poly.terms:
            return Value(Poly.of(int(op == "cos")), Lazy(lambda: lemmas.wave_at_zero(op)))
        if poly.primitive[0] > 0:
            return Value.of(self.applied(op, poly))
        result = self.applied(op, -poly).scaled(-1 if op == "sin" else 1)

        def proof(moment: Moment) -> Inference:
            law = axiom("sin_odd" if op == "sin" else "cos_even").at(a=(-poly).term)
            return lemmas.chain(lemmas.congruent(op, moment.identity(poly.term, law.left.args[0])), law)

        return self.value(op, poly, result, proof)


def _without_premise(rule: Inference) -> Inference:
    return rule.given(linear(rule.left))


def _logarithm_of_product(
    moment: Moment, poly: Poly, parts: list[tuple[Poly, int]], is_plus: bool
) -> Iterator[Inference]:
    """From these it follows linearly that no part is 0, and that their logarithms add up to the polynomial's."""
    laws: list[Inference] = []

    def times(a: Term, b: Term) -> Term:
        laws.append(lemmas.log_of_product().at(a=a, b=b))
        return a * b

    def raised(base: Term, k: int) -> Term:
        if k < 0:
            laws.append(lemmas.log_of_inverse().at(a=base))
            return raised(make("inverse", base), -k)
        if k == 1:
            return base
        half = raised(base, k // 2)
        return times(times(half, half), base) if k % 2 else times(half, half)

    whole = reduce(times, [raised(base.term, k) for base, k in parts] or [term(1)])
    yield moment.identity(poly.term, whole if is_plus else -whole)
    yield lemmas.log_up_to_sign().at(a=poly.term, b=whole)
    yield from moment.sign_reasons(poly, NONZERO)
    yield from laws if parts else [lemmas.log_of_one()]


def _primes(value: mpq) -> list[tuple[int, int]]:
    """Of a positive rational. A long number is left whole."""
    found = []
    for whole, side in ((int(value.numerator), 1), (int(value.denominator), -1)):
        is_short = whole.bit_length() <= limits.FACTORED_BITS
        factors = fmpz(whole).factor() if is_short else fmpz(whole).factor_smooth(limits.SMALL_PRIME_BITS)
        found += [(int(prime), side * int(k)) for prime, k in factors]
    return found


def factored(poly: Poly) -> tuple[mpq, list[tuple[Poly, int]]]:
    """A number, and primitive polynomials with their exponents."""
    atoms = sorted(poly.atoms)
    if (
        not atoms
        or len(poly.terms) > limits.FACTORED_TERMS
        or any(k < 0 for monomial in poly.terms for _, k in monomial)
    ):
        lead, primitive = poly.primitive
        return lead, [(primitive, 1)] if atoms else []
    ring = fmpq_mpoly_ctx.get(("x", len(atoms)))
    table = {tuple(dict(term).get(atom, 0) for atom in atoms): to_fmpq(value) for term, value in poly.terms.items()}
    content, factors = ring.from_dict(table).factor()
    number, found = to_rational(content), []
    for factor, k in factors:
        terms = factor.terms()
        part = Poly(
            {tuple((a, int(e)) for a, e in zip(atoms, es, strict=True) if e): to_rational(c) for es, c in terms}
        )
        number *= part.primitive[0] ** int(k)
        found.append((part.primitive[1], int(k)))
    return number, found
