import gc

from streamlit.runtime.state import QueryParamsProxy
from streamlit.testing.v1 import AppTest

from ui.server import internals


def page():
    import streamlit as st

    from ui import session
    from ui.controls import inputs
    from ui.state.link import written

    def open_link(state, link):
        return tuple(link.read(name, 0, int) for name in ("early", "late"))

    def link_of(state):
        return written(dict(zip(("early", "late"), state, strict=True)), early=0, late=0)

    numbers = session.PageState((0, 0), link_of, open_link)
    inputs.report_changes()
    session.arrive("Test", numbers)
    st.text(numbers.value[0])
    if not st.session_state.get("interrupted"):
        st.text(numbers.value[1])
        on_late = numbers.on(lambda state, late: (state[0], late))
        inputs.number("Late", 0, 9, numbers.value[1], on_late)
        st.button("Reset", on_click=numbers.on(lambda state: (0, 0)))
    session.write_link(numbers)


def opened(**link):
    app = AppTest.from_function(page, default_timeout=60)
    app.query_params.update(link)
    return app.run()


def shown(app):
    return [text.value for text in app.text]


def test_back_is_complete_even_if_its_run_is_interrupted(monkeypatch):
    app = opened(early="1", late="2")
    assert shown(app) == ["1", "2"]

    app.query_params = {"early": "3"}
    app.session_state["interrupted"] = True
    with monkeypatch.context() as patch:
        patch.setattr(internals, "is_history_navigation", lambda: True)
        app.run()
    app.session_state["interrupted"] = False
    assert shown(app.run()) == ["3", "0"]


def test_a_change_that_is_undone_before_its_link_arrives_sends_the_old_link_again(monkeypatch):
    sent = []  # and never delivered
    monkeypatch.setattr(QueryParamsProxy, "from_dict", lambda _, link: sent.append(link))
    app = opened(late="2")
    assert sent == []
    app.number_input[0].set_value(3).run()
    app.number_input[0].set_value(2).run()
    app.run()
    assert sent == [{"late": "3"}, {"late": "2"}]


def test_a_widget_is_replaced_only_when_something_else_changes_its_value():
    app = opened(late="2")
    key = app.number_input[0].key
    assert shown(app.number_input[0].set_value(5).run()) == ["0", "5"]
    assert app.number_input[0].key == key
    assert app.button[0].click().run().number_input[0].value == 0
    app.session_state[key] = 5  # the old widget's value arrives late
    assert shown(app.run()) == ["0", "0"]


def test_a_change_whose_callback_was_cut_off_is_reported_by_the_next_run():
    app = opened()
    app.session_state[app.number_input[0].key] = 7
    assert shown(app.run()) == ["0", "7"]


def test_what_a_viewer_shows_is_released_when_another_page_begins_and_never_ends():
    def pages():
        import weakref

        import numpy as np
        import streamlit as st

        from ui import session
        from ui.viewer import Layer, viewer

        session.arrive("Test", None)
        if "pixels" in st.session_state:
            st.stop()
        pixels = np.zeros((9, 9), np.uint8)
        st.session_state["pixels"] = weakref.ref(pixels)
        viewer([Layer("Black", pixels)], key="viewer")

    app = AppTest.from_function(pages, default_timeout=60).run()
    gc.collect()
    assert app.session_state["pixels"]() is not None
    app.run()
    gc.collect()
    assert app.session_state["pixels"]() is None
