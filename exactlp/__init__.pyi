from .base.errors import InputError as InputError
from .base.errors import InputWarning as InputWarning
from .certify.certificate import Certificate as Certificate
from .certify.checker import check as check
from .certify.storage import read_certificate as read_certificate
from .certify.storage import write_certificate as write_certificate
from .fields import Field as Field
from .fields import get_field as get_field
from .fields import second_field as second_field
from .formats import read_problem as read_problem
from .formats import write_problem as write_problem
from .methods.iterate import Estimate as Estimate
from .problems.arrays import problem_from_arrays as problem_from_arrays
from .problems.program import LinearProgram as LinearProgram
from .solving.scipy_interface import linprog as linprog
from .solving.solution import solve as solve
from .studies.sweeps import least_bits as least_bits
from .studies.sweeps import sweep as sweep

__version__: str
