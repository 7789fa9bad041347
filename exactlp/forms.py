"""An LP in the forms that methods and lemmas want. Every conversion is exact."""

from exactlp.base.sparse import SparseMatrix
from exactlp.fields.pattern import factor_column_counts
from exactlp.problems.big_m import ArtificialPair, artificial_pair, centred_start
from exactlp.problems.normal_form import NormalForm, optimality_system, to_normal_form
from exactlp.problems.size import input_size
from exactlp.problems.standard_form import StandardForm, to_standard_form

__all__ = [
    "ArtificialPair",
    "NormalForm",
    "SparseMatrix",
    "StandardForm",
    "artificial_pair",
    "centred_start",
    "factor_column_counts",
    "input_size",
    "optimality_system",
    "to_normal_form",
    "to_standard_form",
]
