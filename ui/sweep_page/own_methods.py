"""Scoring a method that runs in another program: export the noisy images, upload its results."""

import io
import zipfile
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath

import pandas as pd
import streamlit as st

from denoisers.sweeps.cells import Picture
from denoisers.sweeps.entries import MethodSpec
from denoisers.sweeps.noisy_export import write_noisy_zip
from denoisers.sweeps.plan import Plan
from denoisers.sweeps.restored import RestoredImages
from denoisers.sweeps.running import first_few
from ui.controls.settings import Setting
from ui.controls.uploads import Upload, file_limits, show_problems, uploader
from ui.server.cache import digest
from ui.server.limits import MB, limits
from ui.sweep_page import kept_files
from ui.sweep_page.controls import use_settings
from ui.sweep_page.images import example_pictures, use_examples
from ui.text import counted, plain

ZIP_SLOT, FOLDER_SLOT = "restored", "restored-folder"
COMPRESSION = 2  # about how much smaller restored images are as PNG than in memory
# Not a code block, for which the browser would load a large syntax highlighter on every visit.
PYTHON_HINT = 'In Python, pass your function: `denoisers.sweep({"a": image}, [mine, "dba"])`'


@dataclass(frozen=True)
class OwnMethod:
    key: str
    images: RestoredImages

    @property
    def name(self) -> Setting[str]:
        return Setting("name", self.images.method().label, scope=self.key)


def receive_own_methods() -> list[MethodSpec]:
    """Open new uploads. Call it before any control is drawn, since it changes their settings."""
    for slot in (ZIP_SLOT, FOLDER_SLOT):
        kept_files.receive(slot, _open, _as_zips)
    return [own.images.method(own.name.value) for own in _own_methods()]


def show_own_methods(plan: Plan, pictures: list[Picture]) -> None:
    with st.expander("Add your own method", icon=":material/science:"):
        st.markdown(
            "**1.** Download this sweep's noisy images, with a MATLAB and a Python script that "
            "loop over them. Any language will do."
        )
        _show_download(plan, pictures)
        st.markdown("**2.** Restore them, and keep their file names.\n\n**3.** Upload the results.")
        with st.container(key="restored-zip"):
            uploader(ZIP_SLOT, "A ZIP, or image files", accept_multiple_files=True)
        with st.container(key="restored-folder"):
            uploader(FOLDER_SLOT, "Or a folder", accept_multiple_files="directory")
        show_problems(ZIP_SLOT)
        show_problems(FOLDER_SLOT)
        for own in _own_methods():
            with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
                key = own.name.widget_key()
                st.text_input("Method name", own.name.value, max_chars=40, key=key, width=150)
                kept_files.remove_button(own.key)
        st.caption("Only the images are read. No uploaded code is run.")
        st.markdown(PYTHON_HINT)


def own_method_notes(
    plan: Plan, pictures: list[Picture], table: pd.DataFrame | None = None
) -> list[str]:
    """What is wrong with the uploads, apart from the errors in the table."""
    notes = []
    digests = {picture.digest for picture in pictures}
    for own in _own_methods():
        source = own.images
        needed = source.manifest.images if source.manifest else {}
        if absent := [name for key, name in needed.items() if key not in digests]:
            notes.append(
                f"{source.name} has results for images that are not in this sweep: "
                f"{first_few(absent, ', ')}. Choose them, or add them as your own clean images."
            )
        elif unused := source.unused(plan.cells(pictures)):
            notes.append(
                f"Not used from {source.name}, because the name matches no noisy image of this "
                f"sweep: {first_few(unused, ', ')}"
            )
    labels = [method.label for method in plan.methods if method.restored]
    warnings = [] if table is None else table.loc[table["method"].isin(labels), "warning"].unique()
    if texts := list(filter(None, warnings)):
        notes.append(first_few(texts, " ", most=3))
    return notes


def _own_methods() -> list[OwnMethod]:
    return kept_files.of_type(OwnMethod)


def _open(upload: Upload) -> OwnMethod:
    images = RestoredImages.from_zip(upload.name, upload.data, file_limits())
    if images.manifest:
        use_settings(images.manifest.plan)
        examples = [
            each.name for each in example_pictures() if each.digest in images.manifest.images
        ]
        use_examples(examples, only=len(examples) == len(images.manifest.images))
    return OwnMethod(kept_files.key_of(upload), images)


def _as_zips(uploads: list[Upload]) -> list[Upload]:
    """Each ZIP as it is, and the other files as one more ZIP that has their folder's name."""
    loose = [each for each in uploads if not each.name.lower().endswith(".zip")]
    zips = [each for each in uploads if each not in loose and "/" not in each.name]
    if not loose:
        return uploads
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in {each.name: each.data for each in loose}.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    folders = PurePosixPath(loose[0].name).parts[:-1]
    key = digest([each.id for each in loose])
    return [*zips, Upload(folders[0] if folders else "my method", data.getvalue(), key)]


def _show_download(plan: Plan, pictures: list[Picture]) -> None:
    per_image = len(plan.densities) * plan.trials
    size = per_image * sum(picture.pixels.nbytes for picture in pictures)
    too_large = size > COMPRESSION * limits().max_upload_mb * MB
    st.download_button(
        f"Download {counted(per_image * len(pictures), 'noisy image')}",
        partial(_noisy_zip, plan, pictures),
        "noisy-images.zip",
        "application/zip",
        on_click="ignore",
        icon=":material/download:",
        disabled=too_large or not size,
    )
    if too_large:
        st.caption(
            plain(f"That is {size / MB:,.0f} MB, too much for this server. Choose fewer, or use")
            + " `impulse-lab sweep --export-noisy` on your own computer."
        )


def _noisy_zip(plan: Plan, pictures: list[Picture]) -> bytes:
    data = io.BytesIO()
    write_noisy_zip(data, plan, pictures)
    return data.getvalue()
