import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
FIRST_IMPORTS = """
import sys

exec(open("pages/Restore.py").read().partition("RESTORE =")[0])
unused = "tifffile", "pillow_heif", "pandas"
print([name for name in unused if name in sys.modules])
"""


def test_the_first_picture_waits_for_no_unused_library():
    output = subprocess.check_output([sys.executable, "-c", FIRST_IMPORTS], cwd=ROOT, text=True)
    assert output.splitlines() == ["[]"]
