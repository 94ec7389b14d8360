"""Every shipped U-Net, in the order in which they are trained."""

from training.damage_task import DamageTask
from training.detection_task import DetectionTask
from training.extremes_task import ExtremesTask
from training.fill_task import FillTask
from training.film import Outlines
from training.loop import Phase, Recipe
from training.network import DEEP, LARGE, NARROW, SHALLOW, TINY


def recipes(outlines: Outlines = ()) -> list[Recipe]:
    """Small patches teach fastest, but never show a pixel that is far from every border.

    So most recipes finish on larger ones. A draft is only a start for another, and is not shipped.
    """
    draft = NARROW._replace(blocks=(1, 1))
    return [
        Recipe("best-grey", FillTask(1), LARGE, (Phase(700, 96, 5, 3e-4),), "fill-grey@5579e16"),
        Recipe(
            "best-colour", FillTask(3), LARGE, (Phase(300, 96, 5, 2e-4),), "fill-colour@5579e16"
        ),
        Recipe(
            "draft-grey",
            FillTask(1, teacher="best-grey"),
            draft,
            (Phase(16_000, 64, 8, 3.5e-3), Phase(300, 128, 4, 1e-4)),
            views=4,
        ),
        Recipe(
            "fill-grey",
            FillTask(1, teacher="best-grey"),
            NARROW,
            (Phase(7_000, 64, 8, 1.2e-3), Phase(700, 128, 4, 1.5e-4)),
            start="draft-grey",
            start_size=draft,
            views=8,
        ),
        Recipe(
            "fill-colour",
            FillTask(3, teacher="best-colour"),
            SHALLOW,
            (Phase(2_400, 72, 5, 8e-4),),
            start="best-colour",
            start_size=LARGE,
            in_8_bits=True,
            views=4,
        ),
        Recipe(
            "extremes",
            ExtremesTask(),
            TINY,
            (Phase(5_000, 64, 10, 4e-3), Phase(400, 128, 5, 4e-4), Phase(4_000, 72, 8, 2e-3)),
            views=2,
        ),
        Recipe("detect-grey", DetectionTask(1), LARGE, _phases(24_000, 4_000, 1.5e-3)),
        Recipe(
            "detect-colour", DetectionTask(3), LARGE, _phases(6_000, 4_000, 1.5e-3), "detect-grey"
        ),
        Recipe(
            "damage",
            DamageTask("smears@5579e16", outlines),
            DEEP,
            (Phase(6_000, 64, 8, 3.5e-4), Phase(700, 128, 3, 1e-4), Phase(1_000, 88, 5, 2e-4)),
            start="damage@20fc838",
            averaged=True,
            views=4,
        ),
    ]


def _phases(steps: int, finishing_steps: int, rate: float = 1e-3) -> tuple[Phase, Phase]:
    return Phase(steps, 64, 10, rate), Phase(finishing_steps, 128, 5, rate / 5)
