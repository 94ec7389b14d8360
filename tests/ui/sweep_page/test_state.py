"""The Sweep page's events and link, without Streamlit."""

import io
from dataclasses import dataclass, replace

import pytest
from hypothesis import settings
from hypothesis import strategies as some
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from denoisers.noise import NOISE_MODELS
from denoisers.reproduce.papers import PAPERS
from denoisers.samples import SAMPLES
from denoisers.sweeps.plan import Plan
from denoisers.sweeps.restored import RestoredImages
from denoisers.sweeps.varying import variable_settings
from ui.state.link import Link
from ui.state.noise import Noise, choose_model, set_option
from ui.sweep_page import state as events
from ui.sweep_page.link import IMPLIED_METHODS, VIEWS, link_of, open_link
from ui.sweep_page.state import Export, SavedFile, Sweep, View


@dataclass(frozen=True)
class File:
    name: str
    id: str


def results(*tags, name="restored.zip"):
    files = {f"a_trial0_{tag * 8}.png": io.BytesIO for tag in tags}
    return RestoredImages(name, files, "".join(tags))


def opened(state=None, **query):
    link = Link(dict(query))
    state = open_link(state or Sweep(), link)
    assert (link.rejected, link.unread) == ([], {})
    return state


FILES = some.sampled_from([File("a.png", "one"), File("a.png", "two"), File("b.png", "three")])
LABELS = some.sampled_from(["dba", "median:size=5", "msm:passes=2,threshold=9.0", "gaussian"])
EXPORTS = [
    None,
    Export(Plan.without_methods([0.125, 0.5], "banded:salt_band=3", 40, 7), ("text",), False),
    Export(Plan.without_methods(0.2, "random", 1, 0).varying({"sigma": [0, 2.5]}), (), True),
]
LINKED = ("examples", "methods", "densities", "noise", "trials", "varied", "values", "view")


class SweepPage(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.state, self.links = Sweep(), [{}]

    def apply(self, event, *arguments, changes):
        """No event changes a field outside `changes`, and repeating one changes nothing."""
        before, self.state = self.state, event(self.state, *arguments)
        assert event(self.state, *arguments) == self.state
        assert replace(self.state, **{name: getattr(before, name) for name in changes}) == before
        self.links.append(link_of(self.state))
        return before

    def set(self, **fields):
        self.apply(lambda state: replace(state, **fields), changes=fields)

    @rule(names=some.lists(some.sampled_from(SAMPLES), unique=True, max_size=2))
    def choose_examples(self, names):
        self.set(examples=tuple(names))

    @rule(densities=some.lists(some.sampled_from([0.001, 0.07, 0.125, 0.98]), unique=True))
    def choose_densities(self, densities):
        self.set(densities=tuple(densities))

    @rule(model=some.sampled_from(list(NOISE_MODELS)), sigma=some.sampled_from([0.0, 2.5]))
    def choose_noise(self, model, sigma):
        self.set(noise=set_option(choose_model(self.state.noise, model), "sigma", sigma))

    @rule(label=LABELS, wanted=some.booleans())
    def choose_method(self, label, wanted):
        others = tuple(each for each in self.state.methods if each != label)
        self.set(methods=others + (label,) * wanted)

    @rule(data=some.data())
    def choose_axis(self, data):
        plan = self.state.unvaried_plan
        setting = data.draw(some.sampled_from(["", *variable_settings(plan.methods, plan.noises)]))
        self.apply(events.choose_axis, setting, changes=["varied", "values", "view"])

    @rule(paper=some.sampled_from(["kakkar-2019", "jourabloo-2012", "zhang-2015"]))
    def use_paper(self, paper):
        changes = set(LINKED) - {"examples", "trials"}
        self.apply(events.use_paper, PAPERS[paper], changes=changes)

    @rule(
        kind=some.sampled_from(list(VIEWS)), label=LABELS, point=some.sampled_from([None, 0, 0.07])
    )
    def look(self, kind, label, point):
        view = events.toggle_pin(self.state.view, label)
        self.set(view=replace(view, kind=kind, over=label, point=point, first_method=9))

    @rule(file=FILES)
    def add_image(self, file):
        before = self.apply(events.add_image, file, changes=["uploads", "unchosen"])
        assert set(self.state.chosen_uploads) == {*before.chosen_uploads, file}

    @rule(file=FILES)
    def remove_image(self, file):
        before = self.apply(events.choose_uploads, {file.id}, (), changes=["unchosen"])
        self.apply(events.remove_unchosen, changes=["uploads", "unchosen"])
        assert set(self.state.uploads) == set(before.chosen_uploads) - {file}

    @rule(file=FILES, tag=some.sampled_from("ab"), export=some.sampled_from(EXPORTS))
    def add_results(self, file, tag, export):
        changes = ["own_methods", *([*LINKED, "unchosen", "alone"] if export else [])]
        before = self.apply(events.add_results, file, results(tag), export, False, changes=changes)
        assert self.state.methods == before.methods
        assert any(file in own.uploads for own in self.state.own_methods)

    @rule(
        file=FILES, name=some.sampled_from(["", "dba", "restored", "mine"]), stays=some.booleans()
    )
    def rename_or_remove_results(self, file, name, stays):
        event = (
            (events.rename_own_method, file.id, name)
            if stays
            else (events.remove_own_method, file.id)
        )
        before = self.apply(*event, changes=["own_methods"])
        others = [[own for own in s.own_methods if own.id != file.id] for s in (before, self.state)]
        assert others[0] == others[1]

    @rule(file=FILES, shares_noise=some.booleans())
    def add_saved(self, file, shares_noise):
        self.apply(events.add_saved, SavedFile(file), shares_noise, changes=["saved", "alone"])

    @rule(file=FILES, stays=some.booleans())
    def recode_or_remove_saved(self, file, stays):
        event = (
            (events.choose_code_page, file.id, "cp1251")
            if stays
            else (events.remove_saved, file.id)
        )
        before = self.apply(*event, changes=["saved"])
        others = [[each for each in s.saved if each.upload != file] for s in (before, self.state)]
        assert others[0] == others[1]

    @rule()
    def stop(self):
        self.set(stopped="a sweep")

    @precondition(lambda self: len(self.links) > 1)
    @rule()
    def back_and_forward(self):
        earlier = opened(self.state, **self.links[-2])
        assert link_of(earlier) == self.links[-2]
        assert opened(earlier, **self.links[-1]) == self.state

    @invariant()
    def a_reload_gives_back_every_linked_setting(self):
        linked = {name: getattr(self.state, name) for name in LINKED}
        assert opened(**link_of(self.state)) == Sweep(**linked)

    @invariant()
    def every_method_and_image_has_its_own_name(self):
        labels = [method.label for method in self.state.method_specs if method.restored]
        assert labels == [own.name for own in self.state.own_methods]
        assert len(set(self.state.upload_names.values())) == len(self.state.uploads)


TestSweepPage = SweepPage.TestCase
TestSweepPage.settings = settings(
    max_examples=30, stateful_step_count=20, deadline=None, derandomize=True, database=None
)


def test_released_links_open():
    state = opened(
        sample="dusty-print",
        methods="median:size=5,dba",
        densities="12.5,70",
        trials="3",
        model="banded",
        salt_band="3",
        seed="4",
        view="gain",
        metric="ssim",
        over="median:size=5",
        bars="range",
        pinned="dba",
        cells="scores",
    )
    assert state == Sweep(
        ("astronaut",),
        ("median:size=5", "dba"),
        (0.125, 0.7),
        Noise("banded", seed=4, options={"salt_band": 3}),
        3,
        view=View("gain", "ssim", "median:size=5", "range", "scores", ("dba",)),
    )
    assert opened(sample="coins", samples="text,cat").examples == ("text", "cat")
    assert link_of(Sweep()) == {}


def test_only_a_link_with_settings_keeps_the_released_methods():
    papers = {method for paper in PAPERS.values() for method in paper.methods}
    assert set(opened().methods) == {*papers, "median", "auto"}
    assert open_link(Sweep(), Link({"unrelated": "1"})) == Sweep()
    assert opened(trials="3").methods == ("auto", "chung-huang", "ramadan", "sm3f", "dba")
    for state in (Sweep(trials=3), Sweep(methods=IMPLIED_METHODS)):
        assert opened(**link_of(state)) == state


@pytest.mark.parametrize(
    "query",
    [
        "methods=median:size=4",
        "densities=150",
        "point=nan",
        "metric=lpips",
        "vary=size",
        "first_method=x",
    ],
)
def test_a_mangled_value_is_named(query):
    name, _, text = query.partition("=")
    link = Link({name: text})
    expected = Sweep() if name == "methods" else Sweep(methods=IMPLIED_METHODS)
    assert (open_link(Sweep(), link), link.rejected) == (expected, [name])


def test_a_papers_preset_has_its_metric_and_plain_noise():
    varied = opened(vary="noise.sigma", values="5", sigma="9", seed="2")
    state = events.use_paper(varied, PAPERS["kakkar-2019"])
    assert set(state.methods) == {"median", "amf:max_size=3", "dba", "mdbutmf", "sm3f"}
    assert (state.view.metric, state.varied, state.noise) == ("ief", "", Noise(seed=2))


def test_the_colour_preset_replaces_only_grey_examples():
    assert events.use_colour(Sweep(("coins", "cat"))).examples == ("coins", "cat")
    state = events.use_colour(Sweep())
    assert (state.examples, state.view.metric) == (("astronaut",), "ncd")
    assert state.plan().noises[0].label == "random:per_pixel=True"
    assert {"vmf", "fapgf", "fastamf"} < set(state.methods)


def test_a_missing_result_joins_its_method_and_a_second_zip_gets_its_own_name():
    state = Sweep()
    for file, images, is_loose in (
        (File("restored.zip", "first"), results("a"), False),
        (File("restored.zip", "second"), results("a", "b"), False),
        (File("my method", "missing"), results("b", name="my method"), True),
    ):
        state = events.add_results(state, file, images, None, is_loose)
    assert [(own.name, [each.id for each in own.uploads]) for own in state.own_methods] == [
        ("restored", ["first", "missing"]),
        ("restored (2)", ["second"]),
    ]
