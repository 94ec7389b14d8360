import re
from pathlib import Path

import ui


def test_no_style_sheet_seems_to_hold_a_tag():
    """Streamlit's sanitiser would silently drop the whole sheet."""
    sheets = {
        path.name: path.read_text("utf-8") for path in Path(ui.__file__).parent.rglob("*.css")
    }
    assert "shell.css" in sheets
    assert [name for name, text in sheets.items() if re.search(r"<[/\w!]", text)] == []
