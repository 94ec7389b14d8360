"""What the user chose on the Sweep page, and the events that change it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from denoisers.files import distinct_names
from denoisers.methods import PAPER_METHODS
from denoisers.methods.colour import COLOUR
from denoisers.methods.textbook import TEXTBOOK
from denoisers.registry import METHODS
from denoisers.reproduce.figures import published
from denoisers.reproduce.papers import Paper
from denoisers.sweeps.csv_reader import DEFAULT_CODE_PAGE
from denoisers.sweeps.entries import method_spec, method_specs
from denoisers.sweeps.labels import numbered
from denoisers.sweeps.plan import DEFAULT_DENSITIES, Plan
from denoisers.sweeps.restored import RestoredImages
from denoisers.sweeps.tasks import MethodSpec
from denoisers.sweeps.varying import OF_METHOD, suggested_values
from ui.state.choice import Choice
from ui.state.noise import LARGEST_SEED, Noise, set_option
from ui.state.upload import Upload

DEFAULT_METHODS = ("auto", *(method.id for method in PAPER_METHODS), "median")
TEXTBOOK_METHODS = (*(method.id for method in TEXTBOOK), "median", "amf")
COLOUR_EXAMPLES = ("astronaut", "coffee", "cat")
MOST_TRIALS = 20
LONGEST_NAME = 60
MOST_VALUES = 200  # on the horizontal axis


@dataclass(frozen=True)
class OwnMethod:
    """Results from another program. `uploads` are the ZIP and any files that completed it."""

    id: str
    name: str
    images: RestoredImages = field(compare=False)
    uploads: tuple[Upload, ...]


@dataclass(frozen=True)
class SavedFile:
    """An earlier sweep's CSV, and the columns that the user added to it."""

    upload: Upload
    own_metrics: tuple[str, ...] = ()
    code_page: str = DEFAULT_CODE_PAGE


class Export(NamedTuple):
    """The sweep that a file comes from: its noise, and those of its images that are examples."""

    plan: Plan
    examples: tuple[str, ...]
    has_other_images: bool


@dataclass(frozen=True)
class View:
    """How the results are shown. A choice that they do not offer is kept, and the first is shown.

    Attributes
    ----------
    condition
        The title of the chart, where the results make several.
    timed_at, point
        Places on the horizontal axis: that of Quality and time, and the one whose grid is shown.
    image, first_method
        The grid's image, as an example's name or an upload's `key_of`, and where its methods start.
    """

    kind: str = "curves"
    metric: str = "psnr"
    over: str = "dba"
    bars: str = "interval"
    cells: str = "places"
    pinned: tuple[str, ...] = ()
    condition: str = ""
    timed_at: float | None = None
    point: float | None = None
    image: str = ""
    first_method: int = 0


@dataclass(frozen=True)
class Sweep:
    """The Sweep page.

    Attributes
    ----------
    varied, values
        The setting on the horizontal axis. If it is empty, the axis holds `densities`. Otherwise
        the density is that of `noise`.
    unchosen
        The ids of the `uploads` that are left out.
    variant
        The method with other settings that is being prepared.
    alone
        Whether only the `saved` files are shown.
    stopped
        The id of the sweep that Stop was pressed on.
    """

    examples: tuple[str, ...] = ("camera",)
    methods: tuple[str, ...] = DEFAULT_METHODS
    densities: tuple[float, ...] = DEFAULT_DENSITIES
    noise: Noise = field(default_factory=Noise)
    trials: int = 2
    varied: str = ""
    values: tuple[float, ...] = ()
    view: View = View()
    uploads: tuple[Upload, ...] = ()
    unchosen: frozenset[str] = frozenset()
    crops_uploads: bool = True
    variant: Choice = field(default_factory=lambda: Choice("median"))
    own_methods: tuple[OwnMethod, ...] = ()
    saved: tuple[SavedFile, ...] = ()
    lower_is_better: frozenset[str] = frozenset()
    alone: bool = False
    stopped: str = ""

    @property
    def chosen_uploads(self) -> list[Upload]:
        return [upload for upload in self.uploads if upload.id not in self.unchosen]

    @property
    def upload_names(self) -> dict[str, str]:
        """A distinct name for each clean upload, by its id."""
        names = distinct_names([*self.examples, *(upload.name for upload in self.uploads)])
        return dict(
            zip((each.id for each in self.uploads), names[len(self.examples) :], strict=True)
        )

    @property
    def method_specs(self) -> list[MethodSpec]:
        """In the registry's order, followed by those with other settings and the user's own."""
        order = {method: place for place, method in enumerate(METHODS)}
        labels = sorted(self.methods, key=lambda label: order.get(label, len(order)))
        own = [each.images.method(each.name) for each in self.own_methods]
        return method_specs([*labels, *own]) if labels or own else []

    @property
    def unvaried_plan(self) -> Plan:
        noise = self.noise
        densities = sorted(self.densities) if self.densities and not self.varied else noise.density
        plan = Plan.without_methods(
            densities, (noise.model, noise.options), self.trials, noise.seed
        )
        return replace(plan, methods=tuple(self.method_specs))

    def plan(self) -> Plan:
        """Raises `ValueError` with what the user must change, if there is nothing to run."""
        if not (self.values if self.varied else self.densities):
            raise ValueError(f"Choose at least one {'value' if self.varied else 'density'}.")
        return self.unvaried_plan.varying({self.varied: self.values} if self.varied else None)


def key_of(upload: Upload) -> str:
    return upload.id[:12]


# What to compare


def variant_label(state: Sweep) -> str:
    return method_spec((state.variant.id, state.variant.parameters)).label


def add_variant(state: Sweep) -> Sweep:
    return replace(state, methods=tuple(dict.fromkeys([*state.methods, variant_label(state)])))


def choose_axis(state: Sweep, setting: str) -> Sweep:
    """`setting` is empty for the density."""
    if setting == state.varied:
        return state
    plan = state.unvaried_plan
    values = suggested_values(setting, plan.methods, plan.noises)
    view = replace(state.view, condition="", point=None, timed_at=None)
    return replace(state, varied=setting, values=values, view=view)


def use_paper(state: Sweep, paper: Paper) -> Sweep:
    """The methods, settings, densities and metric of a paper's tables, if it has any."""
    if (figures := published(paper)).empty:
        return replace(state, methods=(*paper.methods, "median"))
    methods = (paper.label(method) for method in figures["method"].unique() if method in METHODS)
    return replace(
        _with_metric(choose_axis(state, ""), figures["metric"].iloc[0]),
        methods=tuple(method_spec(label).label for label in methods),
        densities=tuple(sorted(map(float, figures["density"].unique()))),
        noise=Noise(density=state.noise.density, seed=state.noise.seed),
    )


def use_colour(state: Sweep) -> Sweep:
    """The vector filters and their rivals, under the noise that papers on colour use."""
    has_colour = state.chosen_uploads or set(state.examples) & set(COLOUR_EXAMPLES)
    return replace(
        _with_metric(choose_axis(state, ""), "ncd"),
        examples=state.examples if has_colour else COLOUR_EXAMPLES[:1],
        methods=("auto", "median", *(method.id for method in COLOUR)),
        densities=(0.1, 0.2, 0.3, 0.4, 0.5),
        noise=Noise("random", state.noise.density, state.noise.seed, {"per_pixel": True}),
    )


def use_export(state: Sweep, export: Export) -> Sweep:
    """Set the images, noise, densities, trials and seed to a file's, as far as they are offered."""
    plan, first = export.plan, export.plan.noises[0]
    keeps_axis = state.varied.startswith(OF_METHOD) and len(plan.densities) == 1
    state = choose_axis(state, plan.setting or state.varied * keeps_axis)
    density = plan.densities[0] if state.varied else state.noise.density
    noise = Noise(first.model, density, min(plan.seed, LARGEST_SEED))
    for name, value in first.options:
        noise = set_option(noise, name, value)
    return replace(
        state,
        examples=export.examples,
        unchosen=state.unchosen if export.has_other_images else _ids(state.uploads),
        noise=noise,
        densities=state.densities if state.varied else plan.densities[:MOST_VALUES],
        values=plan.varied.values[:MOST_VALUES] if plan.varied else state.values,
        trials=min(plan.trials, MOST_TRIALS),
        alone=False,
    )


def _with_metric(state: Sweep, metric: str) -> Sweep:
    return replace(state, view=replace(state.view, metric=metric))


# Clean images


def add_image(state: Sweep, upload: Upload) -> Sweep:
    uploads = state.uploads if upload.id in _ids(state.uploads) else (*state.uploads, upload)
    return replace(state, uploads=uploads, unchosen=state.unchosen - {upload.id})


def choose_uploads(state: Sweep, offered: frozenset[str], chosen: tuple[str, ...]) -> Sweep:
    return replace(state, unchosen=(state.unchosen | offered) - set(chosen))


def remove_unchosen(state: Sweep) -> Sweep:
    return replace(state, uploads=tuple(state.chosen_uploads), unchosen=frozenset())


def _ids(uploads: tuple[Upload, ...]) -> frozenset[str]:
    return frozenset(upload.id for upload in uploads)


# The user's own methods


def add_results(
    state: Sweep, upload: Upload, images: RestoredImages, export: Export | None, is_loose: bool
) -> Sweep:
    """Results become a method, unless they are ones that a method lacks.

    `is_loose` is true for files that came without a ZIP or a folder, and so without a name.
    """
    if any(upload.id in _ids(own.uploads) for own in state.own_methods):
        return state
    for own in reversed(state.own_methods):
        if (is_loose or own.uploads[0].name == upload.name) and own.images.lacks(images):
            whole = replace(own, images=own.images.joined(images), uploads=(*own.uploads, upload))
            return _with_own(state, own.id, whole)
    name = numbered(images.method().label, [own.name for own in state.own_methods])
    added = OwnMethod(key_of(upload), name, images, (upload,))
    state = replace(state, own_methods=(*state.own_methods, added))
    return use_export(state, export) if export else state


def rename_own_method(state: Sweep, own_id: str, name: str) -> Sweep:
    taken = [own.name for own in state.own_methods if own.id != own_id]
    for own in state.own_methods:
        if own.id == own_id:
            label = numbered(own.images.method(name[:LONGEST_NAME]).label, taken)
            return _with_own(state, own_id, replace(own, name=label))
    return state


def remove_own_method(state: Sweep, own_id: str) -> Sweep:
    return replace(state, own_methods=tuple(own for own in state.own_methods if own.id != own_id))


def _with_own(state: Sweep, own_id: str, new: OwnMethod) -> Sweep:
    methods = tuple(new if own.id == own_id else own for own in state.own_methods)
    return replace(state, own_methods=methods)


# Saved sweeps


def add_saved(state: Sweep, file: SavedFile, shares_noise: bool) -> Sweep:
    """Files are shown alone, until one of them has noisy images of the page's sweep."""
    if any(each.upload.id == file.upload.id for each in state.saved):
        return state
    alone = not shares_noise and (state.alone or not state.saved)
    return replace(state, saved=(*state.saved, file), alone=alone)


def choose_code_page(state: Sweep, upload_id: str, code_page: str) -> Sweep:
    files = (
        replace(file, code_page=code_page) if file.upload.id == upload_id else file
        for file in state.saved
    )
    return replace(state, saved=tuple(files))


def remove_saved(state: Sweep, upload_id: str) -> Sweep:
    return replace(state, saved=tuple(file for file in state.saved if file.upload.id != upload_id))


def set_direction(state: Sweep, metric: str, higher_is_better: bool) -> Sweep:
    others = state.lower_is_better - {metric}
    return replace(state, lower_is_better=others if higher_is_better else others | {metric})


# The view


def toggle_pin(view: View, label: str) -> View:
    others = tuple(each for each in view.pinned if each != label)
    return replace(view, pinned=others if label in view.pinned else (*others, label))
