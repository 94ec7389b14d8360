"""Impulse Lab. Start it with `streamlit run app.py`."""

import streamlit as st

from ui.server import startup


def main() -> None:
    startup.wait_for_imports()
    from ui.shell import navigation  # only now, since the server must not wait for it

    navigation().run()


if __name__ == "__main__":  # run as one page's script, as `AppTest` does
    main()
else:
    app = st.App(main, lifespan=startup.lifespan, on_script_error=startup.show_failure)
