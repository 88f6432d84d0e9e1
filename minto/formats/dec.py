"""GCG's .dec files, which list the constraints of each block."""

from collections.abc import Sequence

from minto.errors import InputError
from minto.formats.files import PathLike, read_text, shown_name
from minto.formats.spelling import lp_spelling, mps_spelling
from minto.formats.text import Fault, error_at, quoted
from minto.model.inputs import suggest

WITH_A_NUMBER = ("PRESOLVED", "NBLOCKS", "BLOCK", "BLOCKCONSS", "BLOCKVARS", "CONSDEFAULTMASTER", "INCOMPLETE")
OF_THE_MASTER = ("MASTERCONSS", "MASTERCONS")
OF_VARIABLES = ("BLOCKVARS", "MASTERVARS", "MASTERVAR", "LINKINGVARS", "LINKINGVAR")  # they follow from the rows


def read_blocks(path: PathLike, constraint_names: Sequence[str]) -> list[list[int]]:
    """The rows of each block. One that the file does not name is in the master."""
    reader, file = _Reader(constraint_names), shown_name(path)
    for number, line in enumerate(read_text(path).split("\n"), 1):
        try:
            reader.take(line.strip())
        except Fault as fault:
            raise error_at(str(fault), file, number, line) from None
    if reader.awaited is not None:
        raise InputError(f"the file ends where {reader.awaited} needs a number", file)
    if len(reader.blocks) != reader.settings.get("NBLOCKS", len(reader.blocks)):
        raise InputError(f"NBLOCKS is {reader.settings['NBLOCKS']}, but the file lists {len(reader.blocks)}", file)
    return [rows for _, rows in sorted(reader.blocks.items())]


class _Reader:
    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._rows = {name: i for i, name in enumerate(names)}
        self._respelled: dict[str, int] | None = None
        self._listed: set[int] = set()
        self._section: list[int] | None = None
        self._lists_variables = False
        self.awaited: str | None = None  # the keyword whose number comes next
        self.settings: dict[str, int] = {}
        self.blocks: dict[int, list[int]] = {}

    def take(self, line: str) -> None:
        for word in [line] if line in self._rows else line.split():
            if word.startswith("\\") and word not in self._rows:
                return
            keyword = word.upper() if word not in self._rows else word
            if self.awaited is not None:
                self._take_number(self.awaited, word)
            elif keyword in WITH_A_NUMBER:
                self.awaited = keyword
            elif keyword in OF_THE_MASTER or keyword in OF_VARIABLES:
                self._section, self._lists_variables = [], keyword in OF_VARIABLES
            elif not self._lists_variables:
                self._take_name(word)

    def _take_number(self, keyword: str, word: str) -> None:
        if not (word.isascii() and word.isdigit() and len(word) < 10):
            raise Fault(f"{keyword} needs a whole number, not {quoted(word)}")
        self.awaited, self._lists_variables = None, keyword in OF_VARIABLES
        self.settings[keyword] = int(word)
        self._section = self.blocks.setdefault(int(word), []) if keyword in ("BLOCK", "BLOCKCONSS") else None

    def _take_name(self, name: str) -> None:
        if self._section is None:
            raise Fault(f"expected NBLOCKS, BLOCK or MASTERCONSS, not {quoted(name)}")
        if (row := self._rows.get(name)) is None:
            self._respelled = self._respelled or {
                spell(each): i for i, each in enumerate(self._names) for spell in (lp_spelling, mps_spelling)
            }
            row = self._respelled.get(name)
        if row is None:
            presolved = ". The file says PRESOLVED 1, so it is for the model as GCG has presolved it"
            hint = presolved if self.settings.get("PRESOLVED") else suggest(name, self._names)
            raise Fault(f"the problem has no constraint named {quoted(name)}{hint}")
        if row in self._listed:
            raise Fault(f"constraint {quoted(name)} is listed twice")
        self._listed.add(row)
        self._section.append(row)
