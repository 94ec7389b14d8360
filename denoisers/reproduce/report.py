"""The comparison with the papers as Markdown, for the terminal and the docs."""

from collections.abc import Iterable

from denoisers.reproduce.comparison import (
    FIT_CAUTION,
    FITTED,
    RULE,
    Table,
    findings,
    missing_note,
    signed,
    tables,
    tally,
)
from denoisers.reproduce.figures import Measured
from denoisers.reproduce.papers import OUR_METHOD, Paper
from denoisers.sweeps.columns import METRICS

BEGIN = "<!-- Written by impulse-lab reproduce --report. Edits from here on are replaced. -->"
END = "<!-- End of the written part. -->"
HEADINGS = ("Method", "Verdict", "Published", "Ours", "Difference", "Largest")
COLUMNS_NOTE = (
    "Tables give means over the figures that could be measured. *Difference* is ours minus the "
    "published, and *Largest* is that of the figure furthest from it."
)


def report(papers: Iterable[Paper], measured: Measured) -> str:
    """For each paper: its convention, the findings, and each table's means by method."""
    by_paper = [(paper, tables(paper, measured)) for paper in papers]
    parts = [f"Measured by `{measured.command}`, version {measured.version}. {RULE} {FIT_CAUTION}"]
    parts.append(COLUMNS_NOTE)
    parts.append(tally([table for _, compared in by_paper for table in compared]))
    for paper, compared in by_paper:
        parts += [f"## {paper.name}", paper.citation, paper.convention]
        parts.append(missing_note(paper, measured))
        if compared and measured.figures["paper"].eq(paper.id).any():
            parts += findings(paper, compared, own=True)
            parts.append("\n".join(f"- {each}" for each in findings(paper, compared, own=False)))
            parts += [
                part
                for table in compared
                for part in (f"### {table.title}", _markdown(table), our_method_note(table))
            ]
    return "\n\n".join(filter(None, parts)) + "\n"


def verdict_rows(table: Table) -> list[tuple[str, ...]]:
    """A table's verdicts as text, under `HEADINGS`."""
    text = METRICS[table.metric].text
    return [
        (
            row["method"],
            row["verdict"] + f", {FITTED}" * (row["method"] in table.fitted and row["count"] > 0),
            text(row["published"]),
            text(row["ours"]),
            signed(row["difference"], table.metric),
            signed(row["largest"], table.metric),
        )
        for _, row in table.verdicts().iterrows()
    ]


def our_method_note(table: Table) -> str:
    """In Markdown, the mean score of this project's method. Empty if it was not measured."""
    if (scores := table.rows["auto"].dropna()).empty:
        return ""
    mean = METRICS[table.metric].text(scores.mean())
    return f"On the same noisy images, this project's `{OUR_METHOD}` scores {mean}."


def inserted(text: str, page: str) -> str:
    """`page` with `text` in place of what was written there before, or else at its end."""
    before, _, rest = page.partition(BEGIN)
    after = rest.partition(END)[2] or "\n"
    return f"{before}{BEGIN}\n\n{text}\n{END}{after}"


def _markdown(table: Table) -> str:
    alignment = ("---", "---", *["--:"] * 4)
    rows = [(f"`{method}`", *rest) for method, *rest in verdict_rows(table)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (HEADINGS, alignment, *rows))
