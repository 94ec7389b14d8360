import pytest
from streamlit.components.v2.component_manager import BidiComponentManager

from ui.restore_page import pictures


@pytest.fixture(autouse=True)
def _quick_app_tests(monkeypatch):
    """Each `AppTest` would search all installed packages for components, and compile kernels."""
    monkeypatch.setattr(
        BidiComponentManager, "discover_and_register_components", lambda *a, **k: None
    )
    monkeypatch.setattr(pictures, "FIRST_PAINT_SECONDS", 0)  # there is no browser to wait for
    monkeypatch.setattr(pictures, "PAINT_SECONDS", 0)
    monkeypatch.setenv("IMPULSE_LAB_WARM", "0")
