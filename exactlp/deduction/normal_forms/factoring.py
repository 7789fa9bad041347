"""Reading the argument of a root, a logarithm or an inverse as a product, on which their laws do most."""

from exactlp.deduction.inferences import Lazy
from exactlp.deduction.normal_forms.elementary import factored
from exactlp.deduction.normal_forms.polynomials import Poly, deep_atoms
from exactlp.deduction.normal_forms.products import Value
from exactlp.deduction.normal_forms.waves import WaveReader


class FactoringReader(WaveReader):
    def _function(self, op: str, argument: Value) -> Value:
        return super()._function(op, self._in_factors(argument) if op in ("inverse", "sqrt", "log") else argument)

    def _in_factors(self, value: Value) -> Value:
        """As one term, in names for the factors of its numerator and denominator."""
        algebra, lets = self.algebra, {atom for atom in deep_atoms(value.poly.atoms) if atom.kind == "let"}
        if len(value.poly.terms) < 2 or not (cleared := algebra.cleared(value.poly)).poly.terms:
            return value
        if len(cleared.multiplier.terms) > 1:
            return value
        number, factors = factored(cleared.poly)
        parts = [Poly.of(number), algebra.inverse(cleared.multiplier).poly]
        for factor, k in factors:
            self.listener.wants_sign(factor, ">")
            name = factor if len(factor.terms) == 1 else algebra.named(factor).poly
            parts.append(algebra.power(name, k))
            lets |= name.atoms
        result, moment = algebra.product(*parts), algebra.known.now
        if len(result.terms) > 1 or (sum(k for _, k in factors) == 1 and cleared.poly == value.poly):
            return value
        links = Lazy(lambda: moment.identity(value.poly.term, result.term, unfolding=lets))
        return Value(result, links).after(value.proof)
