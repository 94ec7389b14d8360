import pytest

from denoisers.registry import METHODS
from denoisers.reproduce.papers import PAPERS

expect = pytest.importorskip("playwright.sync_api").expect


def test_every_paper_opens_and_fits_a_phone(new_app):
    app = new_app(phone=True)
    app.open("/Papers")
    for paper in reversed(PAPERS.values()):
        app.page.get_by_text(paper.name, exact=True).click()
        expect(app.page.get_by_text(paper.idea)).to_be_visible()
        expect(app.page.get_by_test_id("stCaptionContainer").nth(1)).to_contain_text(
            paper.citation[:12]
        )
        app.settle()
        app.check()
        main = app.page.get_by_test_id("stMain")
        assert main.evaluate("main => main.scrollWidth <= main.clientWidth")
        for table in app.page.locator(".figures").all():  # a cut-off digit would pass unnoticed
            assert table.evaluate("table => table.scrollWidth <= table.clientWidth")

    app.page.locator(".st-key-paper-row-kakkar-2019").get_by_role("link", name="Stages").click()
    expect(app.page.get_by_role("combobox", name="Method")).to_have_value(METHODS["sm3f"].title)
