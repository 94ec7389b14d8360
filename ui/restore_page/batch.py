"""Restoring several files, and packing the results and their table into one ZIP."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from denoisers import files
from denoisers._core.progress import Progress
from denoisers.batch_report import FileReport, PageReport, to_csv
from denoisers.files.model import data_channels
from denoisers.pipeline import diagnose_channels
from denoisers.restoration import Restoration
from ui.controls.uploads import Upload
from ui.restore_page.file_settings import FileSettings, result_name
from ui.restore_page.summary import in_pixels

TABLE_NAME = "report.csv"


@dataclass(frozen=True, eq=False)
class Finished:
    """A file's row of the table, and its encoded result unless it failed.

    `summary` is the report's diagnosis as the page words it.
    """

    report: FileReport
    summary: tuple[str, ...] = ()
    data: bytes | None = field(default=None, repr=False)


def finish(upload: Upload, settings: FileSettings, progress: Progress) -> Finished:
    """Restore a file, and encode it in a format that loses nothing."""
    try:
        file = upload.read(settings.limits)
        results = settings.retouch(file, settings.restore(file, progress))
        format = files.output_format(file)
        data = files.encode_image([result.image for result in results], format, like=file)
    except ValueError as error:
        return Finished(FileReport.failed(upload.name, str(error)))
    pages = [_page_report(result, settings) for result in results]
    name = result_name(upload.name, format, upload, changed=any(page.changed for page in pages))
    report = FileReport.of(upload.name, pages, name)
    lost = files.losses(file.frames, format, file)
    channels = len(data_channels(file.pixels, file.metadata[0]))
    reworded = [
        replace(p, diagnosis=p.diagnosis and in_pixels(p.diagnosis, channels)) for p in pages
    ]
    summary = FileReport.of(upload.name, reworded).diagnosis
    return Finished(replace(report, notes=(*report.notes, *lost)), summary, data)


def _page_report(result: Restoration, settings: FileSettings) -> PageReport:
    if result.diagnosis or "mask" in settings.masks:
        return PageReport.of(result)
    return PageReport.of(result, diagnose_channels(result.noisy, result.channel_layout))


def zipped(finished: Sequence[Finished]) -> bytes:
    stream, taken, rows = io.BytesIO(), {TABLE_NAME}, []
    with zipfile.ZipFile(stream, "w") as archive:
        for each in finished:
            row = each.report
            if each.data is not None:
                row = replace(row, output=files.distinct_name(row.output, taken))
                archive.writestr(row.output, each.data)
            rows.append(row)
        # Excel reads a CSV file as UTF-8 only if it starts with a byte order mark.
        archive.writestr(TABLE_NAME, to_csv(rows).encode("utf-8-sig", errors="replace"))
    return stream.getvalue()
