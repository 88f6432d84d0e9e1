"""The report's style sheet and its one script."""

# The fates' colours are Okabe and Ito's, which colour-blind readers can tell apart.
STYLE = """
:root { color-scheme: light dark; --paper: #fff; --ink: #1c2430; --soft: #5d6877; --rule: #e3e7ec; --card: #f4f6f9;
  --edge: #c2c9d2; --blue: #0072b2; --green: #009e73; --red: #d55e00; --bar: #0072b226 }
@media (prefers-color-scheme: dark) { :root { --paper: #14181e; --ink: #e4e8ee; --soft: #9aa5b4; --rule: #2a313b;
  --card: #1d232c; --edge: #465060; --blue: #56b4e9; --green: #2cc598; --red: #f07f2e; --bar: #56b4e938 } }
* { box-sizing: border-box }
body { margin: 0 auto; padding: 24px 20px 48px; max-width: 1080px; background: var(--paper); color: var(--ink);
  font: 15px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums }
h1 { margin: 0; font-size: 26px } h2 { margin: 30px 0 4px; font-size: 18px } p { margin: 4px 0 }
h1, p, td { overflow-wrap: anywhere }
.note, dt, th { color: var(--soft) } .note, .legend { font-size: 13px }
.warning { margin: 8px 0; padding: 6px 12px; border-left: 3px solid #e69f00; background: var(--card) }
dl { display: flex; flex-wrap: wrap; gap: 8px; margin: 16px 0 }
dl div { flex: 1 1 auto; padding: 8px 14px; border-radius: 6px; background: var(--card) }
dt { font-size: 13px } dd { margin: 0; font-size: 19px; font-weight: 600 }
.proven { color: var(--green) } .unfinished { color: var(--red) }
.wide { overflow-x: auto } .tall { max-height: 420px; overflow-y: auto }
svg { display: block; width: 100%; min-width: 680px } text { fill: var(--soft); font-size: 12px }
path { fill: none } .grid { stroke: var(--rule) } .axis { stroke: var(--soft) }
.edge { stroke: var(--edge); stroke-width: 1.3 } .fine { stroke-width: .7 }
path.restart { stroke: #cc79a7; stroke-dasharray: 4 4 }
path.gap { fill: var(--bar); opacity: .5 } path.bound, path.best { stroke: var(--c); stroke-width: 2 }
circle, rect { fill: var(--c) } circle:hover { stroke: var(--ink); stroke-width: 2 }
circle.beyond { fill: var(--paper); stroke: var(--c) } circle.solved { stroke: var(--paper) }
.bound, .bounded { --c: var(--blue) } .best, .solved { --c: var(--green) } .infeasible { --c: var(--red) }
.branched { --c: #98a2b0 } .pruned { --c: #e69f00 } .unsettled { --c: var(--ink) } .restarted { --c: #cc79a7 }
.in-block { --c: var(--blue) } .in-master { --c: #e69f00 } path.in-block, path.in-master { fill: var(--c) }
.legend { display: flex; flex-wrap: wrap; gap: 0 18px; margin: 4px 0 6px; padding: 0; list-style: none }
.legend li::before { content: ""; display: inline-block; width: 10px; height: 10px; margin-right: 6px;
  border-radius: 50%; background: var(--c) }
table { width: 100%; margin-top: 6px; border-collapse: collapse; font-size: 14px }
th, td { padding: 4px 10px; border-bottom: 1px solid var(--rule); text-align: right; vertical-align: top }
th { position: sticky; top: 0; background: var(--paper); font-weight: 500 }
.costs { min-width: 860px; table-layout: fixed } .costs tr > :first-child { text-align: left }
#statistics td:first-child, #solution td + td { white-space: nowrap } #solution { max-width: 640px }
td.bar { background: linear-gradient(to left, var(--bar) var(--share), transparent 0) 0 50% / 100% 70% no-repeat }
input { width: min(100%, 320px); margin: 6px 0; padding: 5px 10px; border: 1px solid var(--edge); border-radius: 6px;
  font: inherit }
@media print { .tall { max-height: none } input { display: none } }
"""

SCRIPT = """
const search = document.getElementById("search");
if (search) {
  search.hidden = false;
  search.addEventListener("input", () => {
    const wanted = search.value.toLowerCase();
    for (const row of document.querySelectorAll("#solution tbody tr"))
      row.hidden = !row.cells[0].textContent.toLowerCase().includes(wanted);
  });
}
"""
