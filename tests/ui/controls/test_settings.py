from streamlit.testing.v1 import AppTest

from ui.server import internals


def page():
    import streamlit as st

    from ui.controls import settings

    early, late = (settings.Setting(name, 0, int) for name in ("early", "late"))
    settings.open_link("Test")
    st.text(early.value)
    if not st.session_state.get("interrupted"):
        st.text(late.value)
        settings.close_link()


def test_back_is_completed_by_the_next_run_if_its_own_is_interrupted(monkeypatch):
    app = AppTest.from_function(page, default_timeout=60)
    app.query_params.update(early="1", late="2")
    assert [text.value for text in app.run().text] == ["1", "2"]

    app.query_params = {"early": "3"}
    app.session_state["interrupted"] = True
    with monkeypatch.context() as patch:
        patch.setattr(internals, "is_history_navigation", lambda: True)
        app.run()
    app.session_state["interrupted"] = False
    assert [text.value for text in app.run().text] == ["3", "0"]
