"""Why `auto` decided as it did: each kind of damage, its probability and its measurements."""

from html import escape

from denoisers.diagnosis import REPAIR_FROM, SUGGEST_FROM, Diagnosis
from denoisers.stage_analysis import evidence
from denoisers.stage_analysis.evidence import KindEvidence, Measurement
from ui.stages_page.about import show_text
from ui.text import number, percent

RULE = (
    f"The two lines are the thresholds. If the kinds add up to {percent(REPAIR_FROM)}, the "
    f"likeliest is repaired. From {percent(SUGGEST_FROM)} it is only suggested. "
    "Open a kind to see its measurements."
)


def show_evidence(diagnosis: Diagnosis | None) -> None:
    """Nothing is shown for other methods, or if no decision was made, as with a given mask."""
    if diagnosis and diagnosis.probabilities:
        show_text("Evidence for each kind of damage", "", evidence_html(diagnosis))


def evidence_html(diagnosis: Diagnosis) -> str:
    kinds = evidence.evidence_by_kind(diagnosis)
    total = min(sum(kind.probability for kind in kinds), 1)
    general = _table(evidence.measurements(diagnosis.evidence[evidence.GENERAL]))
    image_type = evidence.IMAGE_TYPES[diagnosis.image_type]
    thresholds = f"--suggest:{SUGGEST_FROM:.0%};--repair:{REPAIR_FROM:.0%}"
    return (
        f'<div class="evidence" style="{thresholds}">'
        f"<p><b>Type of image.</b> {escape(image_type)}</p>"
        f'<div class="thresholds"><span>Suggest from {percent(SUGGEST_FROM)}</span>'
        f"<span>Repair from {percent(REPAIR_FROM)}</span></div>"
        f"{_row('<b>All kinds together</b>', total, general)}"
        + "".join(
            _row(_title(kind, diagnosis), kind.probability, _table(kind.measurements))
            for kind in kinds
        )
        + f'<p class="quiet">{RULE}</p></div>'
    )


def _title(kind: KindEvidence, diagnosis: Diagnosis) -> str:
    outcome = "suggested" * (kind.id in diagnosis.suggestions)
    if outcome and diagnosis.kind != "none":
        outcome += " after the repair"  # by a second diagnosis, whose probabilities are not kept
    if kind.id == diagnosis.kind:
        outcome = "chosen by you" if diagnosis.chosen else "repaired"
    return escape(kind.title) + f" <mark>{outcome}</mark>" * bool(outcome)


def _row(title: str, probability: float, table: str) -> str:
    return (
        f"<details><summary>{title} <span>{escape(percent(probability))}</span>"
        f'<span class="probability" style="--share:{probability:.2%}"></span></summary>'
        f'{table}<p class="quiet">{evidence.FLAGGED}</p></details>'
    )


def _table(measurements: list[Measurement]) -> str:
    rows = "".join(
        f"<tr><th>{escape(each.words)}</th><td>{escape(_value(each))}</td></tr>"
        for each in measurements
    )
    return f"<table>{rows}</table>"


def _value(measurement: Measurement) -> str:
    value = measurement.value
    if measurement.is_share:
        return percent(value)
    return number(round(value, 2), 0 if round(value, 2).is_integer() else 2)
