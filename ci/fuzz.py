"""Fuzz the MPS and LP readers: python -m ci.fuzz [--minutes M | --cases N] [--seed S] [SAMPLE ...]

A case is a sample file with a few random changes to its lines, words, characters or bytes. Reading it must give an
InputError that names the file, or a problem that comes back the same from being written and read in both formats.
Anything else is a finding, which is shrunk and printed. Build with MINTO_BOUNDSCHECK=1 first, so that a bad index in
compiled code is an exception.
"""

import argparse
import bz2
import faulthandler
import gzip
import itertools
import lzma
import math
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import minto
from minto.model.problem import as_stated

HANG_SECONDS = 120  # after which the process prints its stack and ends

FIXED_MPS = """\
* Format:     Fixed MPS
NAME          TWO WORDS
OBJSENSE
    MAX
OBJNAME
    THE COST
ROWS
 N  SPARE
 N  THE COST
 L  ROW A
 G  ROW B
 E  ROW C
COLUMNS
    M1        'MARKER'                 'INTORG'
    COL 1     THE COST          -4.5   ROW A              2.0
              ROW B            1.5D2   $ a comment
    M2        'MARKER'                 'INTEND'
    COL 2     THE COST          0.25   ROW C             -1.0
    COL 3     SPARE               1.   ROW C               .5
RHS
    B         ROW A             12.5   THE COST           2.0
RANGES
    R         ROW A              3.0   ROW C             -2.0
BOUNDS
 UP LIM       COL 1              9.0
 MI LIM       COL 2
 SC LIM       COL 3              4.0
ENDATA
"""
FREE_MPS = """\
*SENSE:Maximize
NAME free
ROWS
 N obj
 L a
 E b
LAZYCONS
 G c
COLUMNS
 x obj 1 a 2
 x b -3e-2
 y a 1 c 7
 z obj -1
RHS
 a 4 b 1
 c -1e30
RANGES
 b 2
BOUNDS
 BV x
 LI y -2
 UI y 6 * a comment
 UP idle 4
 FR z
ENDATA
"""
LOOSE_LP = """\
\\* Problem: loose *\\
max: 3x + 2 y[1,2] - bin + 4 \\ a comment
st
 first: 2 x+y[1,2]<=4
 -5 <= x - 2 * bin + 1 <= 8
 x + x
   - .5e1 z => -inf
 none: 0 >= -1
lazy constraints
 end: z = 3
bounds
 z free
 -inf <= bin <= 7
 2 <= x <= 1e30
 y[1,2] = 1
gen
 x
binary
 y[1,2]
semi
 x
end
"""
ONE_LINE_LP = "min x + 2 y + 3 st x + y >= 1 x - y <= 4 bounds x <= 9 y free general x end\n"
WORDS = (
    *"NAME ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJSENSE OBJNAME MAX SOS QUADOBJ INDICATORS CSECTION USERCUTS".split(),
    *"N L G E UP LO FX FR MI PL BV UI LI SC SI 'MARKER' 'INTORG' 'INTEND' 'SOSORG' $ * ' \"".split(),
    *"min Maximize st s.t. bounds free gen int bin semi sos end + - <= >= = =< < : :: [ ] ^ / -> \\ \\* *\\".split(),
    *"0 -0 1 -1 . -. 1e 1e+ 1e20 -1e20 9e19 -9e19 1e30 1e400 1e-400 5e-324 inf -inf +Infinity nan".split(),
    *"1,5 3/2 x/2 *x $x 1_0 0x1p3 1D2 1234567890123456789 \u22121 \u0663 \u00b2 \u2264 \u0130 \u00df".split(),
    *("Subject To", "x" * 5000, "\\* constant term = 9e19 *\\", "\\Problem name: \u00e4", "* Format:     Free MPS"),
)
CHARACTERS = " \t\n\r\f\v\0\x1a\x1c\x85\xa0\u2028\u200b\ufeff\u3000\U0001f600$*'\\:+-.,eED019<>=[]"
PACKINGS = (gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0))
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
PIECES = {"lines": r"[^\n]*\n|[^\n]+", "words": r"\s+|\S+", "characters": r"(?s)."}


def built_in_samples(folder):
    """Files as people type them, and the first three as MINTO writes them."""
    samples = [FIXED_MPS, FREE_MPS, LOOSE_LP, LOOSE_LP.upper(), ONE_LINE_LP]
    for text, suffix in itertools.product(samples[:3], (".mps", ".lp")):
        (folder / "sample").write_text(text, encoding="utf-8")
        minto.write(minto.read(folder / "sample", _ignore), folder / f"sample{suffix}")
        samples.append((folder / f"sample{suffix}").read_text(encoding="utf-8"))
    return samples


def mutated(rng, samples):
    text = rng.choice(samples)
    for _ in range(rng.choice((1, 1, 1, 2, 2, 3, 8))):
        unit = rng.choice(("lines", "words", "words", "characters"))
        pieces = re.findall(PIECES[unit], text) or [""]
        supply = {"lines": rng.choice(samples).splitlines(keepends=True), "words": WORDS, "characters": CHARACTERS}
        text = "".join(_edited(rng, pieces, supply[unit]))
    data = text.encode(rng.choice(ENCODINGS) if rng.random() < 0.05 else "utf-8", "replace")
    if rng.random() < 0.03:
        data = rng.choice(PACKINGS)(data)
    if data and rng.random() < 0.08:
        data = bytes(_edited(rng, list(data), range(256)))
    return data


def _edited(rng, pieces, supply):
    here, there = rng.randrange(len(pieces)), rng.randrange(len(pieces))
    new = rng.choice(supply if rng.random() < 0.7 else pieces)
    edit = rng.choices(("replace", "insert", "delete", "swap", "cut out", "repeat", "end"), (10, 6, 6, 3, 1, 1, 0.3))[0]
    match edit:
        case "replace":
            pieces[here] = new
        case "insert":
            pieces.insert(here, new)
        case "delete":
            del pieces[here]
        case "swap":
            pieces[here], pieces[there] = pieces[there], pieces[here]
        case "cut out":
            del pieces[here:there]
        case "repeat":
            pieces[here:here] = pieces[here:there]
        case "end":
            del pieces[here:]
    return pieces


def outcome(data, folder):
    """Either "refused" or "read", or else the finding: the kind of error, and where it was raised."""
    path = folder / "case"
    path.write_bytes(data)
    try:
        with warnings.catch_warnings(action="error"):
            # The writer means this one, and MINTO must still read the file back.
            warnings.filterwarnings("ignore", ".*other solvers may misread it", minto.MintoWarning)
            try:
                problem = minto.read(path, _ignore)
            except minto.InputError as error:
                assert error.file == str(path) and len(str(error)) < 1000, "an unclean message"
                assert error.line is None or 1 <= error.line <= len(data), "a line that is not there"
                return "refused"
            for suffix in (".mps", ".lp"):
                _check_round_trip(problem, folder / f"again{suffix}")
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}"
    return "read"


def _check_round_trip(problem, path):
    try:
        minto.write(problem, path)
    except minto.InputError as error:
        assert "cannot state" in error.cause
        return
    again = minto.read(path, _ignore)
    assert (again.maximize, again.offset) == (problem.maximize, problem.offset)
    for name in ("c", "lower", "upper", "integer", "semicontinuous"):
        assert np.array_equal(getattr(again, name), getattr(problem, name))
    (rows, sides), (rows_again, sides_again) = _half_spaces(problem), _half_spaces(again)
    assert np.array_equal(rows, rows_again)
    assert (np.abs(sides - sides_again) <= 2 * np.spacing(np.abs(sides))).all()  # MPS states a range by its width


def _half_spaces(problem):
    """The rows as a x ≥ b, since an LP file holds a ranged row as two."""
    model, _ = as_stated(problem)
    sides = np.column_stack((model.row_lower, -model.row_upper)).ravel()
    rows = np.repeat(model.matrix.dense(), 2, axis=0)
    rows[1::2] *= -1
    return rows[np.isfinite(sides)], sides[np.isfinite(sides)]


def shrunk(data, folder):
    """Without the lines, words and bytes that the finding does not need."""
    finding = outcome(data, folder)
    for pattern in PIECES.values():
        pieces = re.findall(pattern.encode(), data)
        for k in reversed(range(min(len(pieces), 1000))):
            if outcome(b"".join(pieces[:k] + pieces[k + 1 :]), folder) == finding:
                del pieces[k]
        data = b"".join(pieces)
    return data


def fuzz(seed, cases=math.inf, seconds=math.inf, files=()):
    """How often each outcome came. The first case of each finding is printed."""
    counts, end = Counter(), time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        samples = built_in_samples(folder) + [Path(file).read_text("utf-8", "replace") or " " for file in files]
        while counts.total() < cases and time.monotonic() < end:
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=sys.__stderr__)
            data = mutated(random.Random(f"{seed}/{counts.total()}"), samples)
            found = outcome(data, folder)
            if found not in ("read", "refused", *counts):
                print(f"{found}\n    {shrunk(data, folder)!r}", flush=True)
            counts[found] += 1
        faulthandler.cancel_dump_traceback_later()
    return counts


def _ignore(remark):
    pass


def main():
    parser = argparse.ArgumentParser("python -m ci.fuzz", description="Fuzz the MPS and LP readers.")
    parser.add_argument("files", nargs="*", metavar="SAMPLE", help="small model files to mutate, beside the built-in")
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--cases", type=int, default=math.inf)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    faulthandler.enable()  # after a crash or a hang, the case is the file "case" in the temporary folder
    counts = fuzz(arguments.seed, arguments.cases, 60 * arguments.minutes, arguments.files)
    print(f"{counts.total()} cases in {time.process_time():.0f} CPU seconds: {dict(counts)}")
    return int(bool(counts.keys() - {"read", "refused"}))


if __name__ == "__main__":
    sys.exit(main())
