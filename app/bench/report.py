"""A run as one HTML file that needs nothing else."""

from base64 import b64encode
from html import escape
from importlib.util import find_spec

from knapcheck.bench.rows import Run
from knapcheck.bench.tables import Table, description
from knapcheck.problem.errors import UnavailableError

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 64rem; margin: 2rem auto;
       padding: 0 1rem }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem }
p { color: #555 }
img { max-width: 100% }
div { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { padding: .15rem .7rem; text-align: right; border-bottom: 1px solid #ddd }
.words { text-align: left }
"""


def require_plots() -> None:
    if find_spec("matplotlib") is None:
        raise UnavailableError("the report needs matplotlib: install knapcheck's plot extra")


def _table(table: Table) -> str:
    wordy = [any(row[k][:1].isalpha() for row in table.rows) for k in range(len(table.header))]

    def row(tag: str, cells: list[str]) -> str:
        pairs = zip(cells, wordy, strict=True)
        inside = (f"<{tag}{' class=words' * words}>{escape(cell)}</{tag}>" for cell, words in pairs)
        return f"<tr>{''.join(inside)}</tr>\n"

    rows = row("th", table.header) + "".join(row("td", cells) for cells in table.rows)
    grid = f"<div><table>\n{rows}</table></div>" * bool(table.rows)
    return f"<h2>{escape(table.title)}</h2>\n{grid}\n<p>{escape(table.note)}</p>\n"


def html(run: Run, tables: list[Table]) -> str:
    require_plots()
    from knapcheck.bench.plots import plots

    lines = [str(run.about.get("date", "")), *description(run)]
    images = [
        f'<h2>{escape(title)}</h2>\n<img alt="{escape(title)}" '
        f'src="data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}">\n'
        for title, svg in plots(run)
    ]
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f"<title>knapcheck bench</title>\n<style>{_STYLE}</style>\n"
        "<h1>Popov and Posypkin's experiment, repeated</h1>\n"
        f"<p>{'<br>'.join(map(escape, lines))}</p>\n"
        "<p>A solver marked CPU ran its kernel without a device: its times say nothing about a "
        "GPU. In the plots, a hollow triangle is a time-out, so the truth lies above it.</p>\n"
        + "".join([*images, *map(_table, tables)])
        + "</html>\n"
    )
