"""The errors that MINTO raises."""


class MintoError(Exception):
    """The base of every error that MINTO raises on purpose."""


class InputError(MintoError, ValueError):
    """A problem, or the file that holds it, cannot be used."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, self.line and f"line {self.line}") if part)
        return f"{place}: {self.cause}" if place else self.cause


class OptionError(MintoError, ValueError):
    """An option is unknown, or its value is not one that it takes."""


class KeywordError(MintoError, TypeError):
    """A call has a keyword that the function does not take."""


class BackendError(MintoError):
    """An LP backend is unknown, cannot be imported, or was handed something it cannot take."""


class TooLargeError(BackendError):
    """An LP backend was handed a number that it would take for infinite."""


class ApplicationError(MintoError):
    """An application's hook did something that the search cannot go on from."""


class DebugSolutionError(MintoError):
    """A reduction, cut or pruning lost the debug solution."""


class MintoWarning(UserWarning):
    """Something the user should know, where there is no log to say it in."""
