"""Fit `auto`'s decision: `python -m training.decision IMAGES`. Run it again to resume.

Run it after any change to a simulator or to the damage network.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from PIL import Image
from torch import Tensor, nn
from torch.nn import functional

from denoisers.auto.diagnose.crops import GRADES, ROLES
from denoisers.auto.diagnose.decision import OUTCOMES, features
from denoisers.auto.diagnose.observations import ROUND, Observations
from denoisers.auto.runtime.features import CLASSES
from denoisers.auto.runtime.networks import WEIGHTS
from denoisers.auto.verdict import prove
from denoisers.diagnosis import REPAIR_FROM, SUGGEST_FROM
from training import export, film, manifest, photographs
from training.decision_cases import draw_case

BATCH = 100  # cases in one file of features
HELD_OUT_EVERY = 7  # batches, which are drawn from the held-out photographs
VOTES = len(GRADES) * len(CLASSES)
COUNTS = VOTES + 15  # with those of `Crop.level_counts`
MEMBERS, WIDTH, DROPOUT = 4, 64, 0.4
WHITENING_FLOOR = 1.0
STEPS, STEP_CASES, RATE, WEIGHT_DECAY = 2400, 128, 3e-3, 1.0


def measure_batch(
    number: int, photos: list[Image.Image], outlines: film.Outlines, path: Path
) -> None:
    """Cases that statistics prove are left out, as the decision never sees them."""
    rng, outcomes = np.random.default_rng(number), []
    rows: list[np.ndarray] = []
    while len(rows) < BATCH:
        pixels, outcome = draw_case(rng, photos, outlines)
        if not prove(seen := Observations(pixels)):
            while seen.read_more():
                pass
            rows.append(np.pad(features(seen), ((0, len(ROLES) - len(seen.crops)), (0, 0))))
            outcomes.append(OUTCOMES.index(outcome))
    np.savez(path, features=np.array(rows), outcomes=outcomes)


class Decision(nn.Module):
    """The mean of a few networks. Each describes every crop, pools them, and judges the image."""

    def __init__(self, examples: Tensor) -> None:
        super().__init__()
        described = self._describe(examples[examples.any(-1)])
        self.mean, self.spread = described.mean(0), described.std(0) + 0.05
        # The counts rise and fall together, so their ratios are learned sooner once whitened.
        totals = self._counts(examples[..., :COUNTS].sum(1))
        variances, axes = torch.linalg.eigh(totals.T.cov())
        self.usual, self.whitening = totals.mean(0), axes / (variances + WHITENING_FLOOR).sqrt()
        self.temperature, votes = 1.0, COUNTS + len(GRADES)
        self.crop = nn.ModuleList(nn.Linear(len(self.mean), WIDTH) for _ in range(MEMBERS))
        self.image = nn.ModuleList(
            nn.Sequential(
                nn.Linear(2 * WIDTH + votes + 1, 2 * WIDTH),
                nn.ReLU(),
                nn.Linear(2 * WIDTH, len(OUTCOMES)),
            )
            for _ in range(MEMBERS)
        )

    def forward(self, crops: Tensor) -> Tensor:
        """(cases, crops, features) to (cases, outcomes). A row of zeros is no crop."""
        return self.members(crops).mean(0) / self.temperature

    def members(self, crops: Tensor) -> Tensor:
        present = (crops.abs().sum(-1, keepdim=True) > 0).float()
        count, total = present.sum(1), self._counts(crops[..., :COUNTS].sum(1))
        total = (total - self.usual) @ self.whitening
        each, logits = (self._describe(crops) - self.mean) / self.spread, []
        # The same features are dropped in every crop, or the other crops would stand in.
        each = each * functional.dropout(torch.ones_like(each[:, :1]), DROPOUT, self.training)
        for crop, image in zip(self.crop, self.image, strict=True):
            hidden = crop(each).relu() * present
            pooled = [hidden.sum(1) / count, hidden.amax(1), total, count.log()]
            logits.append(image(torch.cat(pooled, -1)))
        return torch.stack(logits)

    def _describe(self, crops: Tensor) -> Tensor:
        return torch.cat([self._counts(crops[..., :COUNTS]), crops[..., COUNTS:]], -1)

    def _counts(self, counts: Tensor) -> Tensor:
        """The counts and each grade's total of votes, on a logarithmic scale."""
        totals = counts[..., :VOTES] @ torch.eye(len(GRADES)).repeat_interleave(len(CLASSES), 0)
        return (1 + torch.cat([counts, totals], -1)).log()


def damage_loss(logits: Tensor, outcomes: Tensor) -> Tensor:
    """Cross-entropy of the one question that decides whether pixels change."""
    log_odds = logits[..., 1:].logsumexp(-1) - logits[..., 0]
    return functional.binary_cross_entropy_with_logits(log_odds, (outcomes > 0).float())


def fit(crops: Tensor, outcomes: Tensor) -> Decision:
    torch.manual_seed(0)
    model = Decision(crops)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=WEIGHT_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, total_steps=STEPS)
    for _ in range(STEPS):
        chosen = torch.randint(len(crops), (STEP_CASES,))
        read = ROUND * int(torch.randint(1, len(ROLES) // ROUND + 1, ()))  # so far
        logits, truth = model.members(crops[chosen, :read]), outcomes[chosen].repeat(MEMBERS)
        logits = logits.flatten(0, 1)
        optimiser.zero_grad()
        (functional.cross_entropy(logits, truth) + damage_loss(logits, truth)).backward()
        optimiser.step()
        schedule.step()
    return model.eval()


@torch.no_grad()
def calibrate(model: Decision, crops: Tensor, truth: Tensor) -> dict[str, str]:
    """Temperature scaling (Guo and others, 2017). Gives how each outcome is then judged."""
    logits = model(crops)
    best = min(np.geomspace(0.5, 3, 40), key=lambda t: damage_loss(logits / t, truth).item())
    model.temperature, scores = float(best), {}
    for number in truth.unique().tolist():
        chances = model(crops[truth == number]).softmax(-1).numpy()
        damaged, named = 1 - chances[:, 0], np.mean(chances.argmax(axis=1) == number)
        scores[OUTCOMES[number]] = (
            f"{len(chances)} cases, {np.mean(damaged >= REPAIR_FROM):.1%} repaired, "
            f"{np.mean(damaged >= SUGGEST_FROM):.1%} at least suggested, {named:.1%} named"
        )
    return scores


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.decision", description=__doc__)
    parser.add_argument("images", type=Path, help="a folder of clean photographs")
    parser.add_argument("--outlines", type=Path, help="a JSON file of real dust and hair")
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument(
        "--features", type=Path, default=Path("checkpoints/features"), help="empty it to start anew"
    )
    options = parser.parse_args()

    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    options.features.mkdir(parents=True, exist_ok=True)
    split, outlines = photographs.load(options.images), film.read_outlines(options.outlines)
    batches: tuple[list[np.lib.npyio.NpzFile], ...] = ([], [])
    for number in range(options.cases // BATCH):
        is_held_out, path = number % HELD_OUT_EVERY == 0, options.features / f"{number}.npz"
        if not path.exists():
            measure_batch(number, list(split[is_held_out].values()), outlines, path)
        batches[is_held_out].append(np.load(path))
    fitting, held_out = (
        [torch.tensor(np.concatenate([b[name] for b in part])) for name in ("features", "outcomes")]
        for part in batches
    )
    model, path = fit(*fitting), WEIGHTS / "decision.onnx"
    scores = calibrate(model, *held_out)
    export.write_onnx(model, held_out[0][:1], {1: "crops"}, path)
    manifest.record(
        path,
        split,
        recipe=f"python -m training.decision IMAGES --outlines FILE --cases {options.cases}",
        seed=0,
        simulator=manifest.simulator_digest(),
        held_out=scores,
    )
    print(*(f"{name:12} {words}" for name, words in scores.items()), sep="\n")


if __name__ == "__main__":
    main()
