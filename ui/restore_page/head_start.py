"""Restoring an example while the controls are drawn, which is a fifth of a slider move's time."""

from contextlib import AbstractContextManager, nullcontext

from denoisers._core.progress import Progress
from ui.controls.image_controls import chosen_example, key_with_noise, with_noise_added
from ui.restoring import Restored, restoration_key, restore_now
from ui.server.compute import started
from ui.state.images import Images


def head_start(images: Images) -> AbstractContextManager[object]:
    """`restore` joins the same job afterwards. Nothing is drawn, and no error is raised here."""
    choice = images.example_choice
    if images.on_files or choice.is_slow:
        return nullcontext()
    clean, noise = chosen_example(images)

    def work(progress: Progress) -> Restored:
        image = with_noise_added(clean, noise, *noise.add_to(clean.noisy))
        return restore_now(image, choice, False, progress)

    key = restoration_key(key_with_noise(clean, noise), choice, False)
    return started(key, work, channel_values=clean.noisy.size, network=choice.uses_network)
