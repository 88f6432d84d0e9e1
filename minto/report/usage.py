"""The text of --help: the options of the table, in groups, with what a newcomer needs first."""

import shutil
import textwrap
from collections.abc import Iterator, Mapping

from minto.options import DEFAULTS, SWITCH, TABLE, long_name

NARROWEST, WIDEST, INDENT = 80, 110, 35
ABOUT = (
    "Solves the mixed-integer program in the MPS or LP file NAME. If there is no such file, .mps or .mps.gz is added "
    "to the name. A NAME of - is standard input."
)
EXAMPLES = {
    "minto plan.mps": "solve, and print the progress and the result",
    "minto plan.mps --solution plan.sol": "write the best solution to a file too",
    "minto plan.mps --time-limit 60 --gap 0.01": "stop after a minute, or within 1% of the optimum",
    "minto plan.mps --explain": "find out why the model is infeasible",
    "minto -xo2 plan.lp": "maximise (-x), and print more (-o2)",
}
# Names from the table of options, and the command's own flags.
GROUPS = {
    "Common options": "time_limit gap solution output maximize backend workers --help --version",
    "Looking at a model without solving it": "--describe --explain --check --write",
    "More results": "--json report best fixed_duals pool_size",
    "Other limits": "absolute_gap node_limit cpu_limit memory_limit",
    "Guiding the search": "start cutoff priorities branching node_selection seed",
    "Long runs": "checkpoint checkpoint_every resume node_storage scheduler",
    "Decomposition": "decompose blocks",
    "Applications": "app names debug_solution",
    "Presolve, heuristics and other techniques": """
        system_functions presolve heuristics dive_frequency restarts bound_improvement propagation dual_proofs conflicts
        components symmetry objective_rounding first_order sifting disable""",
    "Cuts": """
        clique_cuts implication_cuts knapsack_cuts gub_cuts flow_cuts mir_cuts gomory_cuts zero_half_cuts flow_path_cuts
        odd_cycle_cuts sequencing_cuts cut_frequency forced_branching row_management cut_age_limit cut_pool_size""",
    "The LP solver": """
        lp_method lp_presolve lp_primal_pricing lp_dual_pricing lp_pricing_list lp_perturbation lp_perturb_at_start
        lp_refactor_frequency advanced_basis""",
}
NOTES = (
    "One-letter flags can be run together, as in -xo2. Each option of a solve is also a keyword of minto.solve in "
    "Python: --time-limit 5 is time_limit=5. A name in [brackets] is an environment variable that sets the option.",
    "MINTO 3.0's variables MIOPERMS, DSPACE, MIOSDIM, MIOLDIM, MIOBDIM, MIOROWSZ, MIOCOLSZ, MIONZSZ and MIOCHARSZ are "
    "accepted and have no effect: there is no licence file, and nothing has a fixed size.",
)


def help_lines(own_flags: Mapping[str, str]) -> Iterator[str]:
    """`own_flags` are those of the command that are no options of a solve: each spelling, and what it does."""
    width = min(max(shutil.get_terminal_size((WIDEST, 0)).columns - 1, NARROWEST - 1), WIDEST)
    own = {spelling.split()[0]: (spelling, text) for spelling, text in own_flags.items()}
    yield from ("", textwrap.fill(ABOUT, width), "", "Examples:")
    for command, text in EXAMPLES.items():
        yield _entry(command, text, max(map(len, EXAMPLES)) + 4, width)
    for title, names in GROUPS.items():
        yield from ("", f"{title}:")
        for name in names.split():
            yield _entry(*(own.get(name) or _described(name)), INDENT, width)
    for note in NOTES:
        yield from ("", textwrap.fill(note, width, break_on_hyphens=False))


def _entry(left: str, text: str, indent: int, width: int) -> str:
    return textwrap.fill(text, width, initial_indent=f"  {left} ".ljust(indent), subsequent_indent=" " * indent)


def _described(name: str) -> tuple[str, str]:
    """An option's spelling on the command line, and what it does."""
    entry, default = TABLE[name], DEFAULTS[name]
    spelling = f"{f'-{entry.flag}, ' if entry.flag else ''}{long_name(name)} {entry.kind.placeholder}".strip()
    text = f"turn off {entry.help}" if default is True else entry.help
    if isinstance(default, int | float) and entry.kind is not SWITCH and name != "output":
        text += f" (default {default:.10g})"
    return spelling, text + (f" [{entry.variables[0]}]" if entry.variables else "")
