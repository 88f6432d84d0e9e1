"""What is public stays for ever, so it is listed here; and so is what the front ends use beyond it."""

import ast
from pathlib import Path

import minto
from minto import backends

PACKAGE = Path(minto.__file__).parent
PUBLIC = """
    Application ApplicationError BackendError Block Bound Check Child Column ConstraintClass Context DebugSolutionError
    Description Explanation InputError MintoError MintoWarning OptionError Problem Result Row Solution Solver Stats
    Status backends check describe explain read solve write
""".split()
PUBLIC_OF_BACKENDS = "BasisStatus Care LPControls LPSolver LPStatus Method SparseRows available create register".split()
# docs/architecture.md says why the command and the classic interface need these.
PRIVATE_FOR_FRONT_ENDS = """
    analysis.commands app_loader arrays formats model.inputs model.numerics options report.log_file report.outlets
    report.usage report.versions solver
""".split()


def test_the_public_names_are_these_and_no_others_are_offered():
    assert sorted(minto.__all__) == sorted(PUBLIC) == [name for name in dir(minto) if not name.startswith("__")]
    assert sorted(backends.__all__) == PUBLIC_OF_BACKENDS


def test_the_front_ends_use_no_further_private_modules():
    used = set()
    for path in (PACKAGE / "cli.py", *(PACKAGE / "classic").glob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module == "minto":
                used |= {alias.name for alias in node.names} - set(PUBLIC)
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("minto."):
                used.add(node.module.removeprefix("minto."))
    assert sorted(name for name in used if not name.startswith(("classic", "backends"))) == PRIVATE_FOR_FRONT_ENDS
