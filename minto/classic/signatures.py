"""What each appl_* function takes and returns, and calling one accordingly."""

import inspect
import numbers
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from minto import ApplicationError
from minto.classic import constants
from minto.classic.outputs import Outputs


@dataclass(frozen=True)
class Signature:
    """Each field is a list of names. A | marks where a function may end its parameters, or its outputs, early."""

    inputs: str
    bare: str  # the return codes that need no outputs
    filled: str = ""  # and those that come with them
    outputs: str = ""

    def describe(self, name: str) -> str:
        returns = self.bare.split() + [f"({_listed(f'{code} {self.outputs}')})" for code in self.filled.split()]
        return f"{name}({_listed(self.inputs)}) -> {' or '.join(returns)}"


SIGNATURES = {
    "appl_mps": Signature(
        "id",
        "YES",
        "NO",
        "vcnt ccnt nzcnt vobj vlb vub vtype csense crhs vfirst vind vcoef | vstorsz vstore vname cstorsz cstore cname",
    ),
    "appl_init": Signature("id", "CONTINUE STOP"),
    "appl_initlp": Signature("id", "CONTINUE", "CONTINUE", "colgen"),
    "appl_preprocessing": Signature("id", "CONTINUE STOP"),
    "appl_node": Signature("id depth creation zprimal xprimal | ecnt gap", "CONTINUE STOP"),
    "appl_variables": Signature(
        "id zlp xlp zprimal xprimal | sdim ldim",
        "FAILURE INSUFFICIENT",
        "SUCCESS",
        "nzcnt vcnt vclass vobj vlb vub vfirst vind vcoef | vname",
    ),
    "appl_delvariables": Signature("id", "FAILURE", "SUCCESS", "vcnt vind"),
    "appl_terminatelp": Signature("id zlp xlp", "NO", "YES", "zub"),
    "appl_primal": Signature("id zlp xlp intlp zprimal xprimal", "FAILURE", "SUCCESS", "zpnew xpnew xpstat"),
    "appl_feasible": Signature("id zlp xlp", "YES NO"),
    "appl_fathom": Signature("id zlp zprimal", "FAILURE SUCCESS"),
    "appl_bounds": Signature(
        "id zlp xlp zprimal xprimal | bdim", "FAILURE INSUFFICIENT", "SUCCESS", "vcnt vind vtype vvalue"
    ),
    "appl_constraints": Signature(
        "id zlp xlp zprimal xprimal | sdim ldim",
        "FAILURE INSUFFICIENT",
        "SUCCESS",
        "nzcnt ccnt cfirst cind ccoef csense crhs ctype | cname",
    ),
    "appl_delconstraints": Signature("id", "FAILURE", "SUCCESS", "ccnt cind"),
    "appl_terminatenode": Signature("id zlp change", "NO", "YES", "threshold"),
    "appl_divide": Signature(
        "id depth creation zlp xlp zprimal xprimal | bdim sdim ldim",
        "FAILURE INSUFFICIENT",
        "SUCCESS",
        "ncnt vcnt vind vtype vvalue | nzcnt ccnt cfirst cind ccoef csense crhs | cname",
    ),
    "appl_rank": Signature("id depth creation zlp zprimal", "FAILURE REORDER", "SUCCESS REORDER", "rank"),
    "appl_exit": Signature("id zopt xopt", "CONTINUE"),
    "appl_quit": Signature("id zopt xopt", "CONTINUE"),
}
RETURN_IS_IGNORED = ("appl_initlp", "appl_exit", "appl_quit")


class Function:
    """One of an application's appl_* functions."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self.name = name
        self.call = function
        self._signature = signature = SIGNATURES[name]
        self._bare = [getattr(constants, code) for code in signature.bare.split()]
        self._filled = [getattr(constants, code) for code in signature.filled.split()]
        self._outputs = _forms(signature.outputs)
        self.parameters = self._match(_forms(signature.inputs))

    def read(self, answer: Any) -> tuple[int, Outputs | None]:
        """The return code, and the outputs if it says that they count."""
        if inspect.isgenerator(answer):
            raise self._error("it must return, not yield")
        if self.name in RETURN_IS_IGNORED or (answer is None and "CONTINUE" in self._signature.bare):
            return constants.CONTINUE, None
        code, *values = answer if isinstance(answer, tuple | list) and answer else (answer,)
        code = code.item() if hasattr(code, "item") and code.ndim == 0 else code  # NumPy's bool is not Integral
        if not isinstance(code, numbers.Integral) or code not in self._bare + self._filled:
            raise self._error(f"{reprlib.repr(code)} is not one of its return codes")
        if code in self._bare and not (values and code in self._filled):
            return int(code), None
        for names in self._outputs:
            if len(names) == len(values):
                given = dict.fromkeys(self._outputs[-1]) | dict(zip(names, values, strict=True))
                return int(code), Outputs(self.name, SimpleNamespace(**given))
        raise self._error(f"it returned {len(values)} outputs after the return code")

    def _match(self, forms: Sequence[list[str]]) -> list[str]:
        if not callable(self.call):
            raise self._error(f"it is not a function, but {reprlib.repr(self.call)}")
        actual = inspect.signature(self.call)
        # The sizes belong to the manual's definitions, whereas only one example gives appl_node its last two.
        wants_most = self.name != "appl_node" or "ecnt" in actual.parameters
        for names in reversed(forms) if wants_most else forms:
            try:
                actual.bind(*names)
            except TypeError:
                continue
            return names
        raise self._error(f"it takes {actual}, but must take the inputs only, and return the outputs")

    def _error(self, message: str) -> ApplicationError:
        return ApplicationError(f"{self.name}: {message}. Expected {self._signature.describe(self.name)}")


def _forms(names: str) -> list[list[str]]:
    """Each way of ending the list, the shortest first."""
    parts = names.split("|")
    return [" ".join(parts[: k + 1]).split() for k in range(len(parts))]


def _listed(names: str) -> str:
    return "[, ".join(", ".join(part.split()) for part in names.split("|")) + "]" * names.count("|")
