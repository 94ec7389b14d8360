"""The only uses of Streamlit's private modules. The app still works if a later version drops them.

Each function says what happens then.
"""

import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

_MISSING = (ImportError, AttributeError, TypeError)


def set_option(name: str, value: object) -> None:
    """Change a server option, which `st.set_option` refuses. Otherwise it keeps its value."""
    with suppress(*_MISSING):
        import_module("streamlit.config").set_option(name, value)


def keep_uploads_in_memory() -> None:
    """Otherwise an upload of more than 1 MB passes through an unnamed temporary file."""
    with suppress(*_MISSING):
        import_module("starlette.formparsers").MultiPartParser.spool_max_size = sys.maxsize


def skip_interpreter_check() -> None:
    """Otherwise the first element searches every loaded module, to see if there is a console."""
    with suppress(*_MISSING):
        vars(import_module("streamlit.delta_generator"))["_use_warning_has_been_displayed"] = True


def release_upload(file_id: str) -> None:
    """Free Streamlit's copy of an upload. Otherwise it is freed when the session ends."""
    with suppress(*_MISSING):
        context = _run_context()
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def is_history_navigation() -> bool:
    """Whether Back or Forward started this run. Otherwise they do not change the settings."""
    return getattr(_run_context(), "is_history_navigation", False)


def discard_closed_sessions(seconds: float) -> None:
    """Free the sessions that closed more than `seconds` ago, or that can no longer reconnect.

    Otherwise the latter are freed when another session closes.
    """
    with suppress(*_MISSING, RuntimeError):  # a test has no server
        sessions = import_module("streamlit.runtime").get_instance()._session_mgr
        with sessions._storage_lock:
            closed = sessions._session_storage._cache
            closed.expire(closed.timer() + max(closed.ttl - seconds, 0))


def _run_context() -> Any:
    try:
        return import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()
    except _MISSING:
        return None
