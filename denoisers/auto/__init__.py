"""The default method. `steps.py` takes an image through a diagnosis, a detector and the fill."""
