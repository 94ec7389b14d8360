"""What was found, and what was changed."""

from collections.abc import Mapping, Sequence

import numpy as np
import streamlit as st

from denoisers.files.model import data_channels
from denoisers.registry import DEFAULT_METHOD, METHODS
from ui.input_image import InputImage, describe
from ui.restore_page.retouching import Result
from ui.restore_page.scores import show_table
from ui.restore_page.suggestions import Suggestion
from ui.restore_page.summary import summary_of, without_fainter_marks
from ui.restoring import diagnose
from ui.state.choice import Choice, choose_method
from ui.state.events import Events
from ui.text import counted, duration, percent, plain


def show_name(image: InputImage) -> None:
    name = image.upload.title if image.upload else f"Example {image.name}"
    st.caption(plain(f"{name}: {describe(image.noisy, image.metadata)}"))


def show_diagnosis(
    image: InputImage,
    results: Mapping[str, Result],
    suggestions: Sequence[Suggestion],
    on: Events[Choice],
) -> None:
    """What is wrong with the image and how much of it, and whether the methods suit it."""
    summary = ""
    restorations = [result.restoration for result in results.values()]
    if image.defects is not None:
        count = counted(int(np.atleast_3d(image.defects).any(axis=2).sum()), "pixel")
        others = "No others are searched."
        if image.state.choice.reduces_grain:
            others += " Grain is reduced too, so every pixel may change."
        st.info(f"The defect map marks {count}. {others}", icon=":material/target:")
    elif diagnosis := restorations[0].diagnosis or diagnose(image):
        if all(each.kind != diagnosis.kind for each in suggestions):
            diagnosis = without_fainter_marks(diagnosis)
        summary = summary_of(diagnosis, len(data_channels(image.noisy, image.metadata)))
        st.info(plain(summary), icon=":material/search_insights:")
        if diagnosis.grainy and not image.state.choice.reduces_grain:
            st.button(
                "Also reduce grain",
                on_click=on(Choice.reducing_grain),
                help="Every pixel may change, and it takes longer.",
                icon=":material/blur_on:",
                width="stretch",
            )
        methods = dict.fromkeys(restoration.method for restoration in restorations)
        mismatches = [diagnosis.warning_for(METHODS[method]) for method in methods]
        for mismatch in filter(None, mismatches):
            st.warning(plain(mismatch), icon=":material/warning:")
        if mismatches[0]:
            st.button(
                f"Use {DEFAULT_METHOD} instead",
                on_click=on(choose_method, DEFAULT_METHOD),
                width="stretch",
            )
    if image.state.choice.reduces_grain:
        keep = on(Choice.without, "grain")
        st.button("Keep the grain", on_click=keep, icon=":material/undo:", width="stretch")
    for name, result in results.items():
        for warning in result.restoration.warnings:
            if warning not in summary:
                st.warning(plain(f"{name}: {warning}" if len(results) > 1 else warning))


def show_changes(image: InputImage, results: Mapping[str, Result]) -> None:
    counts = [int(np.count_nonzero(result.changed)) for result in results.values()]
    first = next(iter(results.values()))
    pixels, changed = first.changed.size, counts[0]
    if len(results) > 1:
        times = [duration(result.automatic.seconds) for result in results.values()]
        show_table(
            list(results), {"Pixels changed": [f"{each:,}" for each in counts], "Time": times}
        )
    elif changed:
        st.metric("Pixels changed", f"{changed:,} ({percent(changed / pixels)})")
        strokes = "This includes your strokes. " * bool(first.edited)
        kept = f"The other {pixels - changed:,} are exactly as they were. " * (changed < pixels)
        time = plain(duration(first.automatic.seconds)).replace(" ", "\N{NO-BREAK SPACE}")
        st.caption(f"{strokes}{kept}{_why_more_changed(first)}Time: {time}.")
    else:
        _show_next_steps(image)


def _why_more_changed(result: Result) -> str:
    diagnosis = result.restoration.diagnosis
    if result.automatic.key[1].reduces_grain:
        return "Reducing grain changes good pixels too. "
    if diagnosis and diagnosis.kind == "jpeg":
        return "JPEG spread each damaged pixel over its neighbours, so they were repaired too. "
    if diagnosis and diagnosis.kind == "resampled":
        return "Resizing spread each damaged pixel over its neighbours, so they were repaired too. "
    if diagnosis and diagnosis.per_channel:
        return "A pixel counts if any one of its colour values was damaged or changed. "
    return ""


def _show_next_steps(image: InputImage) -> None:
    steps = ["Choose **Repair** below the picture. Then click a speck, or paint over a scratch."]
    if image.defects is not None:
        steps.append("Remove the defect map, so that the whole image is searched.")
    else:
        steps.append("Or choose its kind under **Kind of damage**.")
    st.markdown("\n- ".join(["**No pixel was changed.** If you can see damage:", *steps]))
