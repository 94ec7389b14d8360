"""Running a sweep's tasks on threads, or on any executor."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from concurrent import futures
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from denoisers._core.cores import core_count
from denoisers._core.progress import Progress
from denoisers.registry import METHODS
from denoisers.sweeps.cells import Cell, NoiseFunction, Picture
from denoisers.sweeps.columns import as_table, finished
from denoisers.sweeps.entries import MethodChoice, NoiseChoice, metric_functions
from denoisers.sweeps.labels import first_few
from denoisers.sweeps.plan import DEFAULT_DENSITIES, Plan
from denoisers.sweeps.tasks import METRIC_FAILED, MetricFunction, Scores, Task, failure, score

# Enough is submitted to keep a cluster busy, but never a whole data set at once.
MOST_TASKS_IN_FLIGHT = 1024
MOST_BYTES_IN_FLIGHT = 1 << 29
CLUSTER_LOST = "The cluster stopped or cancelled the work."


def sweep(
    images: Mapping[str, ArrayLike],
    methods: MethodChoice | Iterable[MethodChoice] | Mapping[str, MethodChoice] | None = None,
    densities: float | Iterable[float] = DEFAULT_DENSITIES,
    trials: int = 1,
    seed: int = 0,
    *,
    noise_models: NoiseChoice | Iterable[NoiseChoice] | Mapping[str, NoiseFunction] = "salt-pepper",
    vary: Mapping[str, Iterable[float]] | None = None,
    metrics: Mapping[str, MetricFunction] | None = None,
    executor: futures.Executor | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Score methods on every combination of image, noise model, density and trial.

    Each combination is called a cell. Within a cell, every method is given the same noisy image.
    That image does not depend on which other cells are run.

    Parameters
    ----------
    images : mapping of name to array
        The clean images.
    methods : list or mapping, optional
        Ids, ids with parameters, as ``("median", {"size": 5})`` or ``"median:size=5"``, and
        functions that take a noisy array and return the restored one, or ``(restored, mask)``.
        In a mapping, the keys name them. By default, every method in `METHODS`.
    densities : float or list of float, optional
        The shares of the image to damage, each from 0 to 1.
    trials : int, optional
        How many times each combination is run, with new noise.
    seed : int, optional
        The same seed gives the same table, except for `seconds`.
    noise_models : str or list, optional
        Ids, or ids with options of `add_noise`, written like methods with parameters, and
        functions that take a clean array, a density and a `numpy.random.Generator`, and return the
        noisy array, or ``(noisy, mask)``. In a mapping, the keys name the functions.
    vary : mapping, optional
        One numeric setting and its values, such as ``{"size": [3, 5, 7]}``. It is a parameter of
        the methods, of which those without it run once, or an option of the noise. If both have
        it, write "method.sigma" or "noise.sigma".
    metrics : mapping of name to function, optional
        More columns. Each function takes the clean and the restored array, and returns a number.
    executor : concurrent.futures.Executor, optional
        Where to run. It is left open. By default, one thread for each core.
    progress : callable, optional
        Called with the share of the work done, from 0 to 1. It may raise to stop the work.

    Returns
    -------
    table : pandas.DataFrame
        One row for each method and cell: `image`, `noise_model`, `density`, `trial`, `method`,
        `psnr`, `ssim`, `mse`, `mae`, `ief`, `precision`, `recall`, `seconds`, `error`, `warning`,
        `parameters`, `seed`, `noise_seed`, `version` and `ncd`. With `vary`, `varied` and
        `varied_value` follow, and then come the `metrics`. A method that fails has NaN scores, and
        the reason in `error`. A metric that fails is NaN, with the reason in `warning`.

    Raises
    ------
    TypeError, ValueError
        Before any work starts, if an argument is not valid.

    See Also
    --------
    denoisers.sweeps.to_csv, denoisers.sweeps.to_latex : Export the table.

    Examples
    --------
    >>> import numpy as np
    >>> ramp = np.add.outer(np.arange(32), np.arange(32)).astype(np.uint8) * 3 + 20
    >>> def unchanged(noisy):
    ...     return noisy
    >>> table = sweep({"ramp": ramp}, ["sm3f", unchanged], densities=[0.1, 0.5], trials=2)
    >>> len(table)
    8
    >>> table.pivot_table("psnr", "method", "density").round().to_dict("index")
    {'sm3f': {0.1: 59.0, 0.5: 46.0}, 'unchanged': {0.1: 16.0, 0.5: 9.0}}
    """
    if not isinstance(images, Mapping):
        raise TypeError('images must map names to arrays, such as {"camera": image}.')
    if not images:
        raise ValueError("images must hold at least one image.")
    if executor is not None and not isinstance(executor, futures.Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor, or None. "
            "For a Dask client, pass client.get_executor()."
        )
    if progress is not None and not callable(progress):
        raise TypeError("progress must be a function that takes the share done, or None.")
    chosen = list(METHODS) if methods is None else methods
    plan = Plan.of(chosen, densities, noise_models, trials, seed).varying(vary)
    if metrics is not None:
        plan = replace(plan, own_metrics=metric_functions(metrics))
    pictures = [Picture.of(name, image) for name, image in images.items()]
    for noise in plan.noises:
        if noise.function is not None:
            _check_noise(Cell(pictures[0], noise, max(plan.densities), 0, plan.seed))
    tasks = list(plan.tasks(pictures))

    scores: dict[Task, Scores] = {}
    distinct = dict.fromkeys(tasks)
    for task, result in run_tasks(distinct, executor):
        scores[task] = result
        if progress is not None:
            progress(len(scores) / len(distinct))
    table = as_table(task.row(scores[task]) for task in tasks)
    unscored = (text for text in table["warning"].unique() if METRIC_FAILED in text)
    for message in filter(None, [*failures(table), first_few(unscored, " ", most=3)]):
        logging.getLogger("denoisers").warning(message)
    return table


def _check_noise(cell: Cell) -> None:
    """The function is called again for each method, which must be given the same noisy image."""
    name = cell.noise.label
    try:
        first, second = cell.corrupt()[0], cell.corrupt()[0]
    except TypeError as error:
        raise TypeError(
            f"In noise_models, {name} must take (image, density, rng) and return an array: {error}"
        ) from error
    if not np.array_equal(first, second, equal_nan=first.dtype.kind == "f"):
        raise ValueError(
            f"In noise_models, {name} gave two results for one seed. Draw every random number "
            "from its third argument."
        )


def failures(table: pd.DataFrame) -> list[str]:
    """A message for each method that failed, with its distinct errors."""
    done = finished(table)
    failed = done[done["error"] != ""].groupby("method", sort=False)["error"]
    return [
        f"{method} failed in {len(errors)} of its cells. {first_few(errors.unique(), ' ')}"
        for method, errors in failed
    ]


def run_tasks(
    tasks: Iterable[Task], executor: futures.Executor | None = None
) -> Iterator[tuple[Task, Scores]]:
    """Each task with its scores, as it finishes. Leaving early cancels what has not started."""
    pending: dict[futures.Future[Scores], Task] = {}

    def finished() -> Iterator[tuple[Task, Scores]]:
        for future in futures.wait(pending, return_when=futures.FIRST_COMPLETED).done:
            if future.cancelled():  # Dask does this when the scheduler stops
                raise futures.BrokenExecutor(CLUSTER_LOST)
            error = future.exception()
            if isinstance(error, futures.BrokenExecutor | KeyboardInterrupt):
                raise error
            # Such as a function that cannot be sent to another process.
            yield pending.pop(future), future.result() if error is None else failure(error)

    with ExitStack() as stack:
        pool = executor or stack.enter_context(futures.ThreadPoolExecutor(core_count()))
        stack.callback(lambda: [future.cancel() for future in pending])
        fewest = 2 * core_count()
        most = fewest if executor is None else MOST_TASKS_IN_FLIGHT
        for task in tasks:
            if executor is not None and task.method.restored is not None:
                yield task, score(task)  # its files are on this computer only
                continue
            room = min(most, MOST_BYTES_IN_FLIGHT // task.cell.picture.pixels.nbytes)
            while len(pending) >= max(room, fewest):
                yield from finished()
            try:
                pending[pool.submit(score, task)] = task
            except Exception as error:  # Dask raises its own types once it is disconnected
                raise futures.BrokenExecutor(f"A task could not be submitted: {error}") from error
        while pending:
            yield from finished()
