"""The second layer of the LP interface: the basis, and the rows of its tableau."""

import numpy as np
from numpy.typing import ArrayLike

from minto.arrays import Codes, Floats, Ints, where
from minto.backends import inputs
from minto.backends.adapter import FAULTS
from minto.backends.conventions import BasisStatus
from minto.backends.stored import StoredLP
from minto.errors import BackendError


class LPWithBasis(StoredLP):
    """What a backend says of its basis only ever guides the search, so its shape alone is checked."""

    def get_basis(self) -> Codes:
        """`BasisStatus` codes, columns then rows. Without a basis, that of the rows alone."""
        self._flush()
        if self._basis is None:
            self._basis = self._native_basis() if self.has_basis and not self._is_trivial else self._slack_basis()
        self._lp.repair(self._basis)
        return self._basis.copy()

    def _native_basis(self) -> Codes:
        if not self._is_lost:
            try:
                basis = self._get_basis()
                if len(basis) == self.num_columns + self.num_rows:
                    return basis
            except FAULTS as error:
                self._lose(error)
        return self._slack_basis()

    def set_basis(self, basis: ArrayLike) -> None:
        """Missing rows are taken as basic, and a wrong count of basic variables or a singular basis is repaired."""
        self._flush()
        codes = np.array(basis, np.int8)
        if codes.shape != (self.num_columns + self.num_rows,):
            given, codes = codes.ravel(), self._slack_basis()
            codes[: len(given)] = given[: len(codes)]
        self._install(codes)

    def _install(self, basis: Codes) -> None:
        self._lp.repair(basis)
        if self._basis is not None and self.has_basis and self._basis.tobytes() == basis.tobytes():
            return
        self._basis = basis
        self._basic = self._factors = None
        self.has_basis = True
        self._is_cold = self._is_current = False
        if not self._is_trivial:
            self._pass_on(self._set_basis, basis)

    def _slack_basis(self) -> Codes:
        basis = np.zeros(self.num_columns + self.num_rows, np.int8)
        basis[self.num_columns :] = BasisStatus.BASIC
        return basis

    def basic_variables(self) -> Ints:
        """The basic variables, in the order of the tableau's rows."""
        return self._factorised().copy()

    def inverse_row(self, k: int) -> Floats:
        """The multipliers y for which y·(A x - r) = 0 gives the k-th basic variable the coefficient 1; zeros
        if the backend fails."""
        if not isinstance(k, int | np.integer) or not 0 <= k < self.num_rows:
            raise BackendError(f"tableau row {k} is out of range: the LP has {self.num_rows} rows")
        basic = self._factorised()
        if self._is_trivial:
            return -np.eye(1, self.num_rows, k).ravel()
        if self._factors is not None:
            return LPWithBasis._inverse_row(self, k, int(basic[k]))
        if not self._is_lost:
            try:
                return inputs.multipliers(self._inverse_row(int(k), int(basic[k])), self.num_rows)
            except FAULTS as error:
                self._lose(error)
        return np.zeros(self.num_rows)

    def tableau_row(self, k: int) -> tuple[Floats, Floats]:
        """That equation's coefficients on the columns, and on the rows' activities."""
        y = self.inverse_row(k)
        return self._lp.combine(y), -y

    def _factorised(self) -> Ints:
        if self._basic is None:
            self._flush()
            if not self.has_basis:
                raise BackendError("there is no basis after the barrier method without crossover")
            if self._is_trivial:
                self._basic = np.arange(self.num_rows, dtype=np.int32) + self.num_columns
            else:
                self._basic = self._native_basic()
            self._basis = None
        return self._basic

    def _native_basic(self) -> Ints:
        if not self._is_lost:
            try:
                basic = self._factorise()
                if len(basic) == self.num_rows and inputs.are_below(basic, self.num_columns + self.num_rows):
                    return basic
            except FAULTS as error:
                self._lose(error)
        return LPWithBasis._factorise(self)

    def _factorise(self) -> Ints:
        """Factorise the basis, repairing it if need be, and list its variables. Override it with `_inverse_row`."""
        from scipy.sparse import csr_array, eye_array, hstack
        from scipy.sparse.linalg import splu

        rows = csr_array((self.rows.value, self.rows.index, self.rows.start), (self.num_rows, self.num_columns))
        system = hstack((rows, -eye_array(self.num_rows)), format="csc")
        basic = where(self.get_basis() == BasisStatus.BASIC)
        try:
            self._factors = splu(system[:, basic])
        except RuntimeError:  # singular
            self._install(self._slack_basis())
            return LPWithBasis._factorise(self)
        return basic

    def _inverse_row(self, k: int, variable: int) -> Floats:
        return np.ascontiguousarray(self._factors.solve(np.eye(1, self.num_rows, k)[0], "T"))
