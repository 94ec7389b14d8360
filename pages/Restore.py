"""The landing page: drop in a noisy image, see it restored, retouch it and download it."""

from collections.abc import Callable
from functools import cache

import streamlit as st

from ui.controls.image_controls import noisy_example, pick_image, receive_images
from ui.controls.method_controls import pick_method
from ui.input_image import InputImage
from ui.layout import Container, Workspace, workspace
from ui.restore_page.comparison import choices_that_fit, offer_grid_figure, pick_versus
from ui.restore_page.defects import offer_defect_search
from ui.restore_page.downloads import show_downloads
from ui.restore_page.file_table import offer_apply_to_all, show_all_files
from ui.restore_page.findings import show_changes, show_diagnosis, show_name
from ui.restore_page.pictures import show_pictures
from ui.restore_page.retouching import marks_of, retouched
from ui.restore_page.saved_strokes import offer_saved_strokes, receive_strokes
from ui.restore_page.scores import show_scores
from ui.restore_page.snippet import python_for
from ui.restore_page.state import Restore, link_of, open_link
from ui.restore_page.suggestions import pick_kind, suggestions_for
from ui.restore_page.waiting import restore_or_wait
from ui.session import PageState
from ui.shell import page
from ui.state.choice import Choice
from ui.state.images import change_file

RESTORE = PageState(Restore(), link_of, open_link, shared="images")


def restore_page() -> None:
    areas = workspace()
    with areas.top:
        st.title("Remove impulse noise", anchor=False)
        with (arrivals := st.container(gap=None)):
            receive_images(RESTORE)
            receive_strokes(RESTORE.value.images.current, RESTORE.on.field("images"))
    state, beside = RESTORE.value, areas.side.container()
    controls = cache(lambda: show_controls(state, areas, beside))
    if state.images.on_files or state.versus:
        show_result(state, areas, *controls())
        return
    # An example's picture goes first, since drawing the controls would delay it.
    try:
        with arrivals:
            image = noisy_example(state.images)
        show_result(state, areas, image, [image.state.choice], controls)
    except Exception:
        controls()  # so that the user can change what failed
        raise


def show_controls(
    state: Restore, areas: Workspace, beside: Container
) -> tuple[InputImage, list[Choice]]:
    file, on = state.images.current, RESTORE.on
    on_images = on.field("images")
    with areas.controls:
        image = pick_image(state.images, on_images, beside)
        with st.container():
            owner = file.id if file.upload else "examples"
            on_choice = on_images.part(change_file, file.id).field("choice")
            pick_method(file.choice, on_choice, f"method-{owner}", without="noise")
        with st.container():
            offer_apply_to_all(state, on)
            offer_defect_search(state.images, image, on_images)
        with st.container(key="versus"):
            pick_versus(state, on)
            return image, choices_that_fit(image, [file.choice, *state.versus.values()])


def show_result(
    state: Restore,
    areas: Workspace,
    image: InputImage,
    choices: list[Choice],
    controls: Callable[[], object] = lambda: None,
) -> None:
    """`controls` is called after the picture, and before it if the work is slow."""
    file = state.images.current
    on_file = RESTORE.on.field("images").part(change_file, file.id)
    pictures, marks = areas.main.container(), marks_of(image)
    with areas.main:
        offer_saved_strokes(image, on_file)
        automatic = restore_or_wait(image, choices, pictures, areas.side, controls)
        if automatic is None:
            controls()
            if file.choice.diagnoses and image.defects is None:
                with areas.side:
                    pick_kind([], file, on_file)
            return
        results = retouched(automatic, marks)
        first = next(iter(results.values()))
        suggestions = suggestions_for(image, first, marks)
        several = state.images.on_files and len(state.images.files) > 1
        show_pictures(image, results, marks, suggestions, on_file, pictures, in_batch=several)
    controls()

    with areas.side.container(key="findings"):
        show_name(image)
        downloads, figure, diagnosis, changes, formats, all_files, scores = (
            st.container() for _ in range(7)
        )
        with changes:
            show_changes(image, results)
        with figure:
            box = offer_grid_figure(image, results)
        with st.popover("Repeat this in Python", icon=":material/code:", width="stretch"):
            st.code(
                python_for(image, dict(zip(results, choices, strict=True)), box), wrap_lines=True
            )
        with diagnosis:
            show_diagnosis(image, results, suggestions, on_file.field("choice"))
            if image.defects is None and (file.choice.diagnoses or not first.changed.any()):
                pick_kind(suggestions, file, on_file)
        with downloads:
            show_downloads(image, first, formats, on_file, compared=len(results) > 1)
        with scores:
            show_scores(image, results)
        with all_files:
            show_all_files(state.images)


with page("Restore", RESTORE):
    restore_page()
