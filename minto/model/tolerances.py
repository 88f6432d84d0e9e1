"""The tolerances that the whole solver shares."""

FEASIBILITY = 1e-6  # on bounds and rows; a row's is scaled by its largest term where that exceeds 1
INTEGRALITY = 1e-6
OPTIMALITY = 1e-6  # absolute, between the objective and the bound
ZERO = 1e-9  # a computed number this small is rounding noise
ROUNDING = 1e-14  # and so is this share of a sum's terms, taken in size
INFINITE = 1e20  # a bound from here on is no bound
