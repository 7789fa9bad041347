"""The statements of a thesis as claims, corrected where our copy is wrong, with the printed versions beside them.

C. E. Vargas Trujillo, "Algoritmo de Karmarkar y algoritmo primal-dual de puntos interiores para programacion
lineal", UNI Lima, 1998. "Printed" means printed in our OCR copy.
"""

TOPICS = [
    "input_sizes",
    "growth",
    "simplex_pivots",
    "average_case",
    "simplex_geometry",
    "projective_step",
    "potential_function",
    "karmarkar_runs",
    "reduction",
    "central_path",
    "newton_step",
    "artificial_start",
    "sparse_cholesky",
    "audits",
]
