"""Pickling between the coordinator and its workers, with the application's classes kept in step.

A class that a worker cannot import travels by value, once, with the application. From then on both sides name it by its
place in a list: sent again, it would replace the methods of the class that is already there.
"""

import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import cloudpickle

from minto.bnb.callbacks.application import Application
from minto.checkpoint.records import RowRecord
from minto.lp.rows import GeneratedRow


class Serialiser:
    def __init__(self, classes: list[type]) -> None:
        self.classes = classes
        self._places = {id(kind): place for place, kind in enumerate(classes)}

    def dumps(self, message: object) -> bytes:
        stream = io.BytesIO()
        _PicklerOfPlaces(stream, self._places).dump(message)
        return stream.getvalue()

    def loads(self, message: bytes) -> Any:
        unpickler = _Unpickler(io.BytesIO(message))
        unpickler.classes = self.classes
        return unpickler.load()


class UserCode:
    """Objects that hold the user's code. A worker in this very process has all the classes already."""

    def __init__(self, app: Application | None, backend_factory: object) -> None:
        stream = io.BytesIO()
        pickler = _Pickler(stream)
        with _by_value([] if app is None and backend_factory is None else _modules_not_to_be_found()):
            pickler.dump((app, backend_factory))
            classes = list(dict.fromkeys(pickler.classes))
            pickler.dump(classes)
        self.packed = stream.getvalue()
        self.serialiser = Serialiser(classes)
        self._app = self.serialiser.dumps(app)

    def open_here(self) -> tuple[Application | None, Serialiser]:
        return self.serialiser.loads(self._app), self.serialiser

    @staticmethod
    def open_elsewhere(packed: bytes) -> tuple[Application | None, Any, Serialiser]:
        unpickler = pickle.Unpickler(io.BytesIO(packed))
        app, backend_factory = unpickler.load()
        return app, backend_factory, Serialiser(unpickler.load())


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self.classes: list[type] = []  # those that went by value

    def reducer_override(self, obj: Any) -> Any:
        if type(obj) is GeneratedRow:
            return RowRecord.row, (RowRecord.of(obj),)
        reduced = super().reducer_override(obj)
        if isinstance(obj, type) and reduced is not NotImplemented and obj.__module__ != "builtins":
            self.classes.append(obj)
        return reduced


class _PicklerOfPlaces(_Pickler):
    def __init__(self, stream: io.BytesIO, places: dict[int, int]) -> None:
        super().__init__(stream)
        self._places = places

    def persistent_id(self, obj: Any) -> int | None:
        return self._places.get(id(obj))


class _Unpickler(pickle.Unpickler):
    classes: list[type]

    def persistent_load(self, place: int) -> type:
        return self.classes[place]


def _modules_not_to_be_found() -> list[ModuleType]:
    """Those loaded from a file by its path, as --app does, or from a folder that has left sys.path since."""
    found: dict[str, bool] = {"__main__": True}  # cloudpickle sees to that one
    modules = []
    for name, module in list(sys.modules.items()):
        if type(module) is ModuleType and module.__name__ == name and str(vars(module).get("__file__")).endswith(".py"):
            package = name.partition(".")[0]
            if package not in found:
                found[package] = any(finder.find_spec(package, None) for finder in sys.meta_path)
            if not found[package]:
                modules.append(module)
    return modules


@contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in modules if module.__name__ not in registered]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
