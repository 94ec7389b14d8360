import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
FIRST_IMPORTS = """
import sys
from ui.server import internals

internals.skip_unused_parts_of_scipy()
exec(open("pages/Restore.py").read().partition("RESTORE =")[0])
unused = "numpy.f2py", "numpy.testing", "tifffile", "pillow_heif", "pandas"
print([name for name in unused if name in sys.modules])

import numpy as np
from scipy import ndimage

np.testing.assert_array_equal(ndimage.median_filter([1, 9, 2, 3], 3), [1, 2, 3, 3])
text = ndimage.median_filter.__doc__
print("median filter" in text, "Array API" in text)
"""


def test_the_first_picture_waits_for_no_unused_library():
    output = subprocess.check_output([sys.executable, "-c", FIRST_IMPORTS], cwd=ROOT, text=True)
    assert output.splitlines() == ["[]", "True False"]
