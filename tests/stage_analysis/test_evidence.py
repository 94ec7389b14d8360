import re

import denoisers as dn
from denoisers.samples import load_sample
from denoisers.stage_analysis import evidence
from denoisers.stage_analysis.evidence import Measurement
from ui.stages_page.evidence import evidence_html


def test_every_measurement_of_a_real_diagnosis_has_plain_words():
    found = dn.diagnose(dn.add_noise(load_sample("camera")[100:196, 200:296], 0.3, seed=0))
    others = [
        dn.add_noise(load_sample("cat")[:96, :96], 0.05, m, seed=0) for m in ("random", "lines")
    ]
    groups = [
        group for each in (found, *map(dn.diagnose, others)) for group in each.evidence.values()
    ]
    names = {name.rpartition(": ")[2] for group in groups for name in group}
    assert names == set(evidence.WORDS)
    kinds = evidence.evidence_by_kind(found)
    assert {kind.id: kind.probability for kind in kinds} == dict(found.probabilities)
    assert kinds[0][:2] == ("salt-pepper", "Salt and pepper")
    values = {each.words: each.value for each in kinds[0].measurements}
    assert 0.12 < values["The commoner of salt and pepper: density"] < 0.2


def test_shares_are_marked_and_unknown_names_are_shown():
    figures = {"weaker side: rate": 0.25, "a new figure": 2}
    assert evidence.measurements(figures) == [
        Measurement("The rarer of salt and pepper: density", 0.25, is_share=True),
        Measurement("A new figure", 2),
    ]


def test_the_page_lists_the_total_then_the_likeliest_kind():
    found = dn.Diagnosis(
        "none",
        suggestions=("lines",),
        image_type="mosaic",
        probabilities=(("dust", 0.02), ("lines", 0.4)),
        evidence={
            "image": {"all sure pixels": 1200},
            "dust": {},
            "lines": {"share in whole lines": 0.125},
        },
    )
    html = evidence_html(found)
    text = " ".join(re.sub("<[^>]*>", " ", html).split())
    assert text.startswith("Type of image. A Bayer mosaic.")
    assert "All kinds together 42% Flagged pixels 1,200" in text
    assert "Dead lines or runs suggested 40% Pixels in whole dead rows and columns 12.5%" in text
    assert re.findall(r"--\w+:([\d.]+)%", html) == ["40", "90", "42.00", "40.00", "2.00"]
