"""A class on one small server: 30 users arrive within a minute, and then another 30.

python -m benchmarks.load [--users 30] [--rounds 2] [--keep-release]

The server has one core and is told that it has 690 MB. The release's has two cores. It needs Linux.
"""

import argparse
import asyncio
import os
import random
import re
import subprocess
import sys
import time
from collections.abc import Awaitable, Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from websockets.asyncio.client import connect
from websockets.typing import Subprotocol

from benchmarks.photos import stored_photo
from benchmarks.released_app import RELEASE, add_option, figures_of_release
from benchmarks.report import ROOT, disturbance, machine, system_value, table, write
from benchmarks.server import Server, running_app
from benchmarks.visitor import Visitor, Wait
from denoisers.lab import EXERCISES

ARRIVAL_SECONDS = 60
THINKING_SECONDS = (2, 6)
LOOKING_SECONDS = 20  # at an upload, so that the server holds several at once
PROMPT_SECONDS = 3
UPLOAD_EVERY = 5  # users
MEMORY_MB = 690
RECONNECTION_SECONDS = 120  # for which Streamlit keeps a closed session
PHOTOS = ((50, "JPEG"), (12, "HEIC"), (50, "HEIC"), (12, "JPEG"))  # megapixels and format
DROP_ZONE = "Drop noisy images here"
NO_MEMORY = "too little free memory"
EXAMPLES = ("camera", "coins", "cat")
METHODS = {"chung-huang": "Chung", "sm3f": "SM3F", "ramadan": "Ramadan", "jourabloo-1": "Jourabloo"}
SWEEP = "Run a sweep"
SETTINGS = {"IMPULSE_LAB_HOSTED": "1", "IMPULSE_LAB_MEMORY_MB": str(MEMORY_MB)}

Steps = list[tuple[str, Callable[[], Awaitable[Wait]]]]
Lesson = Callable[[Visitor, random.Random, int], Steps]


@dataclass
class Round:
    """Seconds by name. `waits` are the interactions, and `others` the uploads and whole sweeps."""

    waits: dict[str, list[float]] = field(default_factory=dict)
    others: dict[str, list[float]] = field(default_factory=dict)
    refused: list[str] = field(default_factory=list)  # photographs, for lack of memory
    errors: list[str] = field(default_factory=list)
    peak_mb: float = 0
    last_mb: float = 0


def tour(user: Visitor, rng: random.Random, seed: int) -> Steps:
    """The class shares a link, and then each student chooses their own settings."""
    link = f"sample={rng.choice(EXAMPLES)}&seed={seed}"
    first, second = rng.sample(list(METHODS), 2)
    sweep = f"{link}&methods=median,{first},{second},auto&densities=10,50,90&trials=1"
    densities = [step / 100 for step in rng.sample(range(5, 96), 2)]
    return [
        ("Open a link", partial(user.open, "", link)),
        ("Move the density slider", partial(user.slide, "Density", densities[0])),
        ("Choose a method", partial(user.choose, "Method", METHODS[first])),
        ("Visit Stages", partial(user.open, "Stages")),
        ("Move the slider on Stages", partial(user.slide, "Density", densities[1])),
        (SWEEP, partial(user.open, "Sweep", sweep)),
    ]


def lab(user: Visitor, rng: random.Random, _: int) -> Steps:
    """Every exercise of the standard lesson, with the student's own seed."""
    steps: Steps = [("Open the Lab", partial(user.open, "Lab", f"seed={rng.randrange(2**32)}"))]
    for exercise in EXERCISES.values():
        knob = exercise.knob
        value = rng.choice([each for each in knob.values if each != knob.asked])
        steps += [
            ("Choose a prediction", partial(user.predict, rng)),
            ("Run the experiment", partial(user.press, "Run the experiment")),
            ("Move its slider", partial(user.slide, knob.label, value)),
            ("Go to the next step", partial(user.press, "Next")),
        ]
    return steps


async def attend(
    server: Server, lesson: Lesson, photo: Path | None, number: int, seed: int, record: Round
) -> None:
    rng = random.Random(f"{seed} {number}")

    def note(times: dict[str, list[float]], name: str, seconds: float) -> None:
        times.setdefault(name, []).append(round(seconds, 2))

    try:
        async with connect(
            f"ws://{server.address}/_stcore/stream",
            subprotocols=[Subprotocol("streamlit")],
            max_size=None,
            proxy=None,
            ping_interval=None,
        ) as connection:
            user = Visitor(connection, server.address)
            for name, action in lesson(user, rng, seed):
                wait = await action()
                note(record.waits, name, wait.answered if name == SWEEP else wait.finished)
                if name == SWEEP:
                    note(record.others, "The sweep's last result", wait.finished)
                await asyncio.sleep(rng.uniform(*THINKING_SECONDS))
            if photo:
                await user.open("", "")
                wait = await user.upload(DROP_ZONE, photo.name, photo.read_bytes())
                is_refused = any(NO_MEMORY in error for error in user.errors)
                record.refused += [photo.name] * is_refused
                outcome = "be refused" if is_refused else "restore its crop"
                note(record.others, f"Upload {photo.name} and {outcome}", wait.finished)
                await asyncio.sleep(LOOKING_SECONDS)
            record.errors += [error for error in user.errors if NO_MEMORY not in error]
    except Exception as error:  # a lost connection is a result, like any other
        record.errors.append(repr(error))


async def one_round(server: Server, lesson: Lesson, users: int, seed: int) -> Round:
    record, photos = Round(), [stored_photo(*photo) for photo in PHOTOS]
    Path(f"/proc/{server.process.pid}/clear_refs").write_text("5")  # forget the earlier peak
    async with asyncio.TaskGroup() as everyone:
        for number in range(users):
            uploads = lesson is tour and number % UPLOAD_EVERY == 0
            photo = photos[(number // UPLOAD_EVERY + seed) % len(photos)] if uploads else None
            everyone.create_task(attend(server, lesson, photo, number, seed, record))
            await asyncio.sleep(ARRIVAL_SECONDS / users)
    record.peak_mb, record.last_mb = megabytes(server, "VmHWM"), megabytes(server, "VmRSS")
    return record


def megabytes(server: Server, name: str) -> float:
    kibibytes = re.findall(r"\d+", system_value(f"/proc/{server.process.pid}/status", name) or "0")
    return round(int(kibibytes[0]) * 1024 / 1e6)


def compile_kernels(checkout: Path) -> None:
    script = checkout / "ui" / "server" / "warm_up.py"
    variables = os.environ | {"PYTHONPATH": str(checkout)}
    subprocess.run([sys.executable, script, checkout], check=True, env=variables)


def measure_release(checkout: Path, users: int, rounds: int) -> list[dict[str, object]]:
    compile_kernels(checkout)
    with running_app(checkout, 2, IMPULSE_LAB_HOSTED="1", IMPULSE_LAB_WARM="0") as server:
        return [asdict(asyncio.run(one_round(server, tour, users, n))) for n in range(rounds)]


def measure(users: int, rounds: int) -> tuple[dict[str, Round], float]:
    """The rounds by name, and the megabytes that are left once their sessions have ended."""
    compile_kernels(ROOT)
    with running_app(ROOT, 1, **SETTINGS) as server:
        found = {
            f"Round {n + 1}": asyncio.run(one_round(server, tour, users, n)) for n in range(rounds)
        }
        found["The Lab"] = asyncio.run(one_round(server, lab, users, 0))
        time.sleep(RECONNECTION_SECONDS + 70)  # an idle server tidies each minute
        return found, megabytes(server, "VmRSS")


def report(
    now: Mapping[str, Round], release: Mapping[str, Round], users: int, idle_mb: float
) -> Iterator[str]:
    def summary(name: str, record: Round) -> list[str]:
        seconds = np.concatenate(list(record.waits.values()))
        return [
            name,
            str(len(seconds)),
            str(len(record.errors)),
            *(f"{value:.1f} s" for value in np.percentile(seconds, [50, 95])),
            f"{np.mean(seconds <= PROMPT_SECONDS):.0%}",
            f"{record.peak_mb:.0f} MB",
            f"{record.last_mb:.0f} MB",
            ", ".join(sorted(record.refused)) or "None",
        ]

    def spread(name: str, rounds: Mapping[str, Round]) -> list[str]:
        seconds = [s for each in rounds.values() for s in (each.waits | each.others).get(name, [])]
        return [f"{s:.1f} s" for s in np.percentile(seconds, [50, 95])] if seconds else ["", ""]

    yield "# A class on one server"
    yield ""
    yield (
        f"Made by `python -m benchmarks.load` on {machine()}, with the hosted limits and compiled "
        f"kernels. The server is held to one core and told that it has {MEMORY_MB} MB. That of "
        f"the release, {RELEASE}, has two cores and its own limits. In each round {users} users "
        f"arrive within {ARRIVAL_SECONDS} s and pause for {THINKING_SECONDS[0]} to "
        f"{THINKING_SECONDS[1]} s between steps. Each opens one of {len(EXAMPLES)} links, picks "
        "their own densities and methods, and sweeps `auto` and three other methods over three "
        f"densities. Each round has new noise, so nothing is cached. One user in {UPLOAD_EVERY} "
        "then uploads a photograph, of which a crop is restored. In the last round, on the same "
        f"server, {users} students do every exercise of the Lab, each with their own seed. Times "
        "end when the server has sent the whole page, which for a sweep is its first drawing; a "
        "browser's drawing is not counted."
    )
    header = ["", "Interactions", "Errors", "Median", "95th percentile"]
    header += [f"Within {PROMPT_SECONDS} s", "Peak memory", "At the end", "Refused for memory"]
    yield from table(header, (summary(*pair) for pair in {**now, **release}.items()))
    yield ""
    yield f"About three minutes after the last student left, the server held {idle_mb:.0f} MB."
    rounds = [*now.values(), *release.values()]
    names = [name for each in rounds for name in each.waits]
    names += sorted(name for each in rounds for name in each.others)
    header = ["Step", "Median", "95th percentile", "Release: median", "Release: 95th percentile"]
    rows = ([name, *spread(name, now), *spread(name, release)] for name in dict.fromkeys(names))
    yield from table(header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Drive a class's sessions against a local server.")
    parser.add_argument("--users", type=int, default=30)
    parser.add_argument("--rounds", type=int, default=2)
    add_option(parser)
    options = parser.parse_args()
    name = "load" if options.users == 30 else f"load-{options.users}"
    released = partial(measure_release, users=options.users, rounds=options.rounds)
    figures = figures_of_release(name, released, keep=options.keep_release)
    release = {f"Release, round {n}": Round(**each) for n, each in enumerate(figures, 1)}
    now, idle_mb = measure(options.users, options.rounds)
    write(f"{name}.md", report(now, release, options.users, idle_mb), disturbance())
    if errors := {error for record in now.values() for error in record.errors}:
        raise SystemExit("\n".join(errors))


if __name__ == "__main__":
    main()
