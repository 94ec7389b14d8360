"""One user's session, which sends the messages that a browser sends over Streamlit's WebSocket.

Thirty browsers would take the cores that the server is being measured on.
"""

import asyncio
import random
import time
from typing import NamedTuple

import requests
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection

PATIENCE_SECONDS = 300


class Wait(NamedTuple):
    """Seconds until the page was first whole, and until it had stopped redrawing itself."""

    answered: float
    finished: float


class Visitor:
    """Each action returns once the page has settled. Anything that went wrong is in `errors`."""

    def __init__(self, connection: ClientConnection, address: str) -> None:
        self._connection, self._address = connection, address
        self._query, self._page, self._session = "", "", ""
        self._widgets: dict[str, Element] = {}  # by label
        self._states: dict[str, WidgetState] = {}  # by id
        self.errors: list[str] = []

    async def open(self, page: str, query: str | None = None) -> Wait:
        self._page, self._states = page, {}
        self._query = self._query if query is None else query
        return await self._run()

    async def slide(self, label: str, value: float) -> Wait:
        state = WidgetState(id=self._widgets[label].slider.id)
        state.double_array_value.data.append(value)
        return await self._run(state)

    async def choose(self, label: str, text: str) -> Wait:
        box = self._widgets[label].selectbox
        option = next(option for option in box.options if text in option)
        return await self._run(WidgetState(id=box.id, string_value=option))

    async def predict(self, rng: random.Random) -> Wait:
        """Choose an answer to the Lab's question."""
        radio = self._widgets["question"].radio
        return await self._run(WidgetState(id=radio.id, string_value=rng.choice(radio.options)))

    async def press(self, start: str) -> Wait:
        """Press the button that was last drawn with a label that starts so."""
        label = next(label for label in reversed(self._widgets) if label.startswith(start))
        click = WidgetState(id=self._widgets[label].button.id, trigger_value=True)
        wait = await self._run(click)
        del self._states[click.id]
        return wait

    async def upload(self, label: str, name: str, data: bytes) -> Wait:
        """Ask for an address, send the file there, and then give it to the uploader."""
        request = BackMsg()
        request.file_urls_request.session_id = self._session
        request.file_urls_request.file_names.append(name)
        await self._connection.send(request.SerializeToString())
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not (message := await self._receive()).HasField("file_urls_response"):
                pass
        (urls,) = message.file_urls_response.file_urls
        await asyncio.to_thread(self._send_file, urls.upload_url, name, data)
        state = WidgetState(id=self._widgets[label].file_uploader.id)
        files = state.file_uploader_state_value.uploaded_file_info
        files.add(name=name, size=len(data), file_id=urls.file_id, file_urls=urls)
        wait = await self._run(state)
        del self._states[state.id]  # the page has replaced the uploader by an empty one
        return wait

    def _send_file(self, path: str, name: str, data: bytes) -> None:
        with requests.Session() as http:
            http.trust_env = False  # no proxy
            http.get(f"http://{self._address}/_stcore/health", timeout=PATIENCE_SECONDS)
            http.put(
                f"http://{self._address}{path}",
                files={"file": (name, data)},
                headers={"X-Xsrftoken": str(http.cookies["_streamlit_xsrf"])},
                timeout=PATIENCE_SECONDS,
            ).raise_for_status()

    async def _run(self, *changes: WidgetState) -> Wait:
        self._states |= {change.id: change for change in changes}
        request = BackMsg()
        request.rerun_script.query_string = self._query
        request.rerun_script.page_name = self._page
        request.rerun_script.widget_states.widgets.extend(self._states.values())
        began, ends = time.perf_counter(), []
        await self._connection.send(request.SerializeToString())
        async with asyncio.timeout(PATIENCE_SECONDS):
            while True:
                message = await self._receive()
                if message.WhichOneof("type") == "script_finished":
                    ends.append(time.perf_counter() - began)
                    if message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                        return Wait(ends[0], ends[-1])

    async def _receive(self) -> ForwardMsg:
        message: ForwardMsg = ForwardMsg.FromString(await self._connection.recv(decode=False))
        self._session = message.new_session.initialize.session_id or self._session
        if message.HasField("page_info_changed"):
            self._query = message.page_info_changed.query_string
        if message.HasField("page_not_found"):
            self.errors.append(f"There is no page {self._page}.")
        element = message.delta.new_element
        kind = element.WhichOneof("type")
        if kind in ("slider", "selectbox", "file_uploader", "button"):
            self._widgets.pop(label := getattr(element, kind).label, None)
            self._widgets[label] = element
        elif kind == "radio":
            self._widgets["question"] = element
        elif kind == "exception":
            self.errors.append(element.exception.message)
        elif kind == "alert" and element.alert.format == Alert.ERROR:
            self.errors.append(element.alert.body)
        return message
