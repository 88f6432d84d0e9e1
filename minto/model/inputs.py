"""Turn what a user passes into arrays of our own, or say at once what is wrong with it."""

import inspect
import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minto.arrays import Flags, Floats, Ints
from minto.errors import InputError, KeywordError
from minto.model.numerics import INFINITE
from minto.model.short_terms import short_terms
from minto.model.sparse import SparseRows

Terms: TypeAlias = Mapping[int, float] | tuple[ArrayLike, ArrayLike]
_Method = TypeVar("_Method", bound=Callable[..., Any])

SENSES = ("<=", ">=", "==")
MAX_NONZEROS = 200_000_000  # leaves 32-bit indices ample room for cuts
MOST_CHOICES = 20_000  # a suggestion is not worth comparing more words than this
_USUAL_SLIPS = {
    **dict.fromkeys(("<", "=<", "≤", "L", "LE"), "<="),
    **dict.fromkeys((">", "=>", "≥", "G", "GE"), ">="),
    **dict.fromkeys(("=", "E", "EQ"), "=="),
}
# What SciPy, HiGHS, Gurobi and others call the keywords of Problem.
_FOREIGN_KEYWORDS = {
    word: hint
    for words, hint in {
        "cost costs col_cost obj objective f": "did you mean 'c'?",
        "matrix a_matrix": "did you mean 'A'?",
        "lb lbs l xl low lowbound lower_bound lower_bounds col_lower": "did you mean 'lower'?",
        "ub ubs u xu up upbound upper_bound upper_bounds col_upper": "did you mean 'upper'?",
        "bounds": "did you mean 'lower' and 'upper'?",
        "lhs b_l b_lb row_lb": "did you mean 'row_lower'?",
        "b_u b_ub row_ub": "did you mean 'row_upper'?",
        "b rhs senses": "did you mean 'row_lower' or 'row_upper'? An equation has the same value in both",
        "a_ub a_eq b_eq constraints": "give all rows as 'A', with their sides as 'row_lower' and 'row_upper'",
        "integrality intcon vtype vtypes types cat": "did you mean 'integer'? It is True for each integer variable",
        "binary": "a binary variable has integer=True and upper=1",
        "sense direction minimize minimise": "a problem is minimised unless it has maximize=True",
        "constant obj_offset": "did you mean 'offset'?",
        "names col_names": "did you mean 'variable_names'?",
        "row_names": "did you mean 'constraint_names'?",
        "options time_limit gap backend": "give it to minto.solve",
    }.items()
    for word in words.split()
}
_TERMS_FORM = "terms must be {index: coefficient} or (indices, values)"


def suggest(word: object, choices: Iterable[str], least_likeness: float = 0.6) -> str:
    """A suffix for an error message that names the choice nearest to `word`, or "" if none is near."""
    from difflib import get_close_matches
    from heapq import nsmallest

    wanted = str(word).lower()[:100]
    folded = {choice.lower()[:100]: choice for choice in choices}
    letters = set(wanted)
    likely = nsmallest(MOST_CHOICES, folded, key=lambda choice: len(letters.symmetric_difference(choice)))
    nearest = get_close_matches(wanted, likely, n=1, cutoff=least_likeness)
    return f"; did you mean {folded[nearest[0]]!r}?" if nearest else ""


def suggesting_keywords(init: _Method) -> _Method:
    """For Problem's constructor: an unknown keyword gets a hint, and the signature stays free of **keywords."""
    known = frozenset(list(inspect.signature(init).parameters)[1:])

    @wraps(init)
    def checked(self: object, /, *arguments: Any, **keywords: Any) -> None:
        if not known.issuperset(keywords):
            word = next(word for word in keywords if word not in known)
            hint = f"; {meant}" if (meant := _FOREIGN_KEYWORDS.get(word.lower())) else suggest(word, known)
            raise KeywordError(f"Problem() got an unexpected keyword argument {word!r}{hint}")
        init(self, *arguments, **keywords)

    return cast(_Method, checked)


def parse_terms(terms: Terms, size: int) -> tuple[Ints, Floats]:
    """Fresh arrays of indices below `size` and their coefficients. Repeats add up, and zeros are dropped."""
    if (quick := short_terms(terms, size)) is not None:
        return quick
    indices, values = _split_terms(terms)
    if isinstance(indices, (set, frozenset)) and not np.isscalar(values):
        raise InputError("the indices in terms must be in order, which a set is not")
    index = parse_indices(indices, "terms", size)
    value = _floats(values, "terms")
    if value.ndim == 0:
        value = np.full(len(index), value)
    if value.shape != index.shape:
        raise InputError(f"terms has {len(index)} indices, but values of shape {value.shape}")
    if len(index) == 0:
        return index, value
    ordered = np.sort(index)
    if (ordered[1:] == ordered[:-1]).any():
        index, place = np.unique(index, return_inverse=True)
        value = np.bincount(place, value).astype(np.float64, copy=False)
    if not np.abs(value).max() < INFINITE:
        k = np.argmin(np.abs(value) < INFINITE)
        raise _not_finite(f"the coefficient of index {index[k]} in terms", value[k])
    return (index, value) if value.all() else (index[value != 0], value[value != 0])


def parse_sense(sense: str, rhs: float) -> tuple[float, float]:
    """The lower and upper bound of a row."""
    if not isinstance(sense, str) or sense not in SENSES:
        meant = _USUAL_SLIPS.get(str(sense).upper())
        hint = f"; did you mean {meant!r}?" if meant else ""
        raise InputError(f"sense must be '<=', '>=' or '==', not {sense!r}{hint}")
    lower = -math.inf if sense == "<=" else parse_bound(rhs, "rhs", -math.inf)
    upper = math.inf if sense == ">=" else parse_bound(rhs, "rhs", math.inf)
    return lower, upper


def parse_number(value: object, argument: str) -> float:
    """A finite number."""
    number = _float(value, argument)
    if not abs(number) < INFINITE:
        raise _not_finite(argument, number)
    return number


def parse_bound(value: object, argument: str, absent: float) -> float:
    """A finite number, or the infinity `absent` that stands for no bound on this side."""
    if value is absent:
        return absent
    number = _float(value, argument)
    if abs(number) < INFINITE:
        return number
    if number * absent > 0:
        return absent
    raise _not_a_bound(argument, number)


def parse_flag(value: object, argument: str) -> bool:
    if type(value) is bool:
        return value
    if isinstance(value, (int, float, np.bool_, np.number)) and value in (0, 1):
        return bool(value)
    raise InputError(f"{argument} must be True or False, not {value!r}")


def parse_numbers(values: object, argument: str, size: int) -> Floats:
    """A fresh vector of finite numbers. Here and below, a scalar is repeated."""
    vector = _vector(values, argument, size)
    for k in (~(np.abs(vector) < INFINITE)).nonzero()[0]:
        raise _not_finite(f"{argument}[{k}]", vector[k])
    return vector


def parse_sequence(values: object, argument: str) -> Floats:
    """Finite numbers, however many."""
    array = _floats(values, argument)
    if array.ndim != 1:
        raise InputError(f"{argument} must be a sequence of numbers, not {_brief(values)}")
    return parse_numbers(array, argument, len(array))


def parse_bounds(values: object, argument: str, size: int, absent: float) -> Floats:
    vector = _vector(absent if values is None else values, argument, size)
    inward = vector if absent < 0 else -vector
    for k in (~(inward < INFINITE)).nonzero()[0]:
        raise _not_a_bound(f"{argument}[{k}]", vector[k])
    vector[inward <= -INFINITE] = absent
    return vector


def parse_flags(values: object, argument: str, size: int) -> Flags:
    vector = _vector(values, argument, size)
    for k in np.flatnonzero((vector != 0) & (vector != 1)):
        raise InputError(f"{argument} takes True or False for each variable, but {argument}[{k}] is {vector[k]:g}")
    return vector.astype(np.bool_)


def parse_matrix(matrix: Any, argument: str, width: int | None) -> SparseRows:
    """A copy of any SciPy sparse or dense array. A vector is one row; `width` is that of an empty list."""
    if isinstance(matrix, SparseRows):
        result = SparseRows(matrix.start.copy(), matrix.index.copy(), matrix.value.copy(), matrix.width)
    elif hasattr(matrix, "tocoo"):
        if matrix.ndim > 2:
            raise InputError(f"{argument} must have two dimensions, not shape {matrix.shape}")
        _check_nonzeros(matrix.nnz, argument)
        try:
            entries = (matrix.reshape(1, -1) if matrix.ndim == 1 else matrix).tocoo()
        except ValueError as error:  # SciPy checks the indices of a compressed matrix only now
            raise InputError(f"{argument} is not a valid sparse matrix: {error}") from None
        result = SparseRows.from_triplets(entries.row, entries.col, _floats(entries.data, argument), *entries.shape)
    else:
        dense = _floats(matrix, argument)
        if dense.ndim == 1:
            dense = dense.reshape((1, len(dense)) if len(dense) else (0, width or 0))
        if dense.ndim != 2:
            raise InputError(f"{argument} must have two dimensions, not shape {dense.shape}")
        _check_nonzeros(int(np.count_nonzero(dense)), argument)
        rows, columns = dense.nonzero()
        result = SparseRows.from_triplets(rows, columns, dense[rows, columns], dense.shape[0], dense.shape[1])
    for k in np.flatnonzero(~(np.abs(result.value) < INFINITE)):
        raise _not_finite(f"{argument}[{result.entry_rows()[k]}, {result.index[k]}]", result.value[k])
    return result


def _check_nonzeros(count: int, argument: str) -> None:
    if count > MAX_NONZEROS:
        raise InputError(f"{argument} has more nonzeros than the limit of {MAX_NONZEROS:,}")


def vector_length(arguments: Mapping[str, object]) -> int | None:
    """The length of the first argument that is not a scalar."""
    for argument, values in arguments.items():
        if values is not None and (array := _floats(values, argument)).ndim:
            return array.size
    return None


def _split_terms(terms: Any) -> tuple[Any, Any]:
    if isinstance(terms, Mapping):
        return list(terms), list(terms.values())
    if isinstance(terms, (tuple, list)):
        # A list of two (index, coefficient) pairs must not pass for (indices, values).
        if len(terms) == 2 and not (isinstance(terms, list) and all(isinstance(part, tuple) for part in terms)):
            return terms[0], terms[1]
    elif is_series(terms):
        return terms.index, terms.to_numpy()
    raise InputError(f"{_TERMS_FORM}, not {_brief(terms)}")


def parse_index(value: Any, argument: str, size: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise InputError(f"{argument} must be the index of a variable, not {_brief(value)}")
    if not 0 <= value < size:
        raise _out_of_range(f"{argument} is", int(value), size)
    return int(value)


def parse_indices(indices: Any, argument: str, size: int) -> Ints:
    try:
        index = np.asarray(listed(indices))
        if index.dtype == object and index.ndim == 1:
            index = np.array([operator.index(entry) for entry in index])
    except (TypeError, ValueError):
        index = np.array(None)
    if index.shape == (0,):
        return np.zeros(0, np.int32)
    if index.ndim != 1 or index.dtype.kind not in "iu":
        raise InputError(f"the indices in {argument} must be a sequence of integers, not {_brief(indices)}")
    if index.min() < 0 or index.max() >= size:
        raise _out_of_range(f"{argument} has the index", index[(index < 0) | (index >= size)][0], size)
    return index.astype(np.int32)


def _out_of_range(what: str, index: int, size: int) -> InputError:
    valid = f"the indices run from 0 to {size - 1}" if size else "there is nothing to refer to yet"
    return InputError(f"{what} {index}, but {valid}")


def is_series(value: object) -> bool:
    """Of pandas, which is not imported for this."""
    return hasattr(value, "reindex") and getattr(value, "ndim", 0) == 1


def listed(values: Any) -> Any:
    """Generators and the views of a dict as lists, which NumPy would take for single objects."""
    if isinstance(values, (np.ndarray, Sequence, Mapping)) or hasattr(values, "__array__"):
        return values
    return list(values) if isinstance(values, Iterable) else values


def _floats(values: Any, argument: str) -> NDArray[np.float64]:
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values.copy()
    if isinstance(values, (set, frozenset)):
        raise InputError(f"{argument} must be in order, which a set is not")
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise InputError(f"{argument} has masked entries")
    try:
        array = np.asarray(values.toarray() if hasattr(values, "toarray") else listed(values))
        if array.dtype.kind in "biufO":
            return np.array(array, np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{argument} must be a regular array of real numbers, not {_brief(values)}")


def _vector(values: object, argument: str, size: int) -> Floats:
    array = _floats(values, argument)
    if array.ndim == 0:
        return np.full(size, array)
    if array.shape not in ((size,), (size, 1), (1, size)):
        raise InputError(f"{argument} must be a scalar or have {size} entries, but its shape is {array.shape}")
    return array.reshape(size)


def _float(value: Any, argument: str) -> float:
    if type(value) is float:
        return value
    if not isinstance(value, (str, bytes, complex)):
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            pass
    raise InputError(f"{argument} must be a number, not {_brief(value)}")


def _not_finite(what: str, value: float) -> InputError:
    if math.isnan(value):
        return InputError(f"{what} is NaN")
    return InputError(f"{what} is {value:g}, but must be finite (below {INFINITE:g} in size)")


def _not_a_bound(what: str, value: float) -> InputError:
    if math.isnan(value):
        return InputError(f"{what} is NaN; a missing bound is -inf or inf")
    return InputError(f"{what} is {value:g}, an infinite bound on the wrong side")


def _brief(value: object) -> str:
    import reprlib

    return reprlib.repr(value)
