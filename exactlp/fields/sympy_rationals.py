"""sympy's rationals. Linear systems go to FLINT, as they do in sympy's own matrices."""

import numpy as np
import sympy
from flint import fmpq
from gmpy2 import mpq

from exactlp.base.errors import InputError, quoted
from exactlp.base.rationals import to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Array, LinearMap
from exactlp.fields.matrix import Matrix
from exactlp.fields.rational import RationalMatrix, Rationals, root_from_above

_FLINT = Rationals()


class SympyRationals(Rationals):
    name = "sympy"

    @property
    def number_type(self) -> type[sympy.Rational]:
        return sympy.Rational  # type: ignore[no-any-return]

    def owns(self, value: object) -> bool:
        return isinstance(value, sympy.Rational)

    def from_rational(self, value: mpq) -> sympy.Rational:
        return sympy.Rational(int(value.numerator), int(value.denominator))

    def to_rational(self, value: sympy.Rational) -> mpq:
        """sympy leaves the rationals without a word, for a Float, a root or an infinity."""
        if value is sympy.zoo or value is sympy.nan:
            raise ZeroDivisionError("division by zero")
        if isinstance(value, sympy.Basic) and not value.is_Rational:
            advice = "write a constant as field.number(0.5), and a root as field.sqrt(x)"
            raise InputError(f"{quoted(str(value))} is no sympy.Rational; {advice}")
        return to_rational(value)

    def sqrt(self, value: sympy.Rational) -> sympy.Rational:
        return self.from_rational(to_rational(root_from_above(self.to_rational(value), 64)))

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        return _SympyMatrix(self, rationals)

    def solve_many(self, matrix: Array, sides: Array) -> Array:
        return _from_flint(_FLINT.solve_many(_to_flint(matrix), _to_flint(sides)))


class _SympyMatrix(RationalMatrix):
    def normal_solver(self, weights: Array, *, guarded: bool = False) -> LinearMap:
        solve = _FLINT.matrix(self.rationals).normal_solver(_to_flint(weights))
        return lambda rhs: _from_flint(solve(_to_flint(rhs)))


def _to_flint(values: Array) -> Array:
    exact = SympyRationals().exact_vector(np.asarray(values).ravel())
    return _FLINT.rounded(exact).reshape(np.shape(values))


def _from_flint(values: Array) -> Array:
    def converted(value: fmpq) -> sympy.Rational:
        return sympy.Rational(int(value.p), int(value.q))

    return np.fromiter(map(converted, values.flat), object).reshape(values.shape)
