"""axe-core finds no fault in the app's own components, and the phone's navigation is usable."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from ui.help import help_for
from ui.shell import PAGES

VIEWS = {"light": {"width": 1366, "height": 768}, "dark": {"width": 390, "height": 844}}
# Faults in Streamlit's own markup, which the app cannot change: the rule, and the element.
STREAMLIT_FAULTS = [("presentation-role-conflict", 'data-testid="stFileUploaderDropzone"')]
# `Axe.run` would load the script for every check, and copy all the passes out of the page too.
VIOLATIONS = "axe.run({resultTypes: ['violations']}).then(results => results.violations)"


def faults(app):
    return [
        f"{violation['id']}: {node['html'][:200]} {node['failureSummary']}"
        for violation in app.page.evaluate(VIOLATIONS)
        for node in violation["nodes"]
        if not any(
            violation["id"] == rule and element in node["html"]
            for rule, element in STREAMLIT_FAULTS
        )
    ]


def choose_in_drawer(app, name):
    app.page.get_by_test_id("stExpandSidebarButton").click()
    link = app.page.get_by_test_id("stSidebarNavLink").filter(has_text=name)
    link.click()
    expect(link).not_to_be_in_viewport()


def check_shell(app, name):
    expect(app.page.get_by_role("heading", level=1)).to_have_css("font-size", "22.5px")
    links = app.page.get_by_test_id("stTopNavLink").locator("visible=true")
    expect(links).to_have_text(list(PAGES))
    app.page.get_by_role("button", name="Help", exact=True).first.click()
    expect(app.page.get_by_test_id("stPopoverBody")).to_contain_text(help_for(name)[:15])
    app.page.keyboard.press("Escape")


def test_every_page_has_its_shell_and_passes_axe_wide_and_narrow(app):
    app.page.emulate_media(reduced_motion="reduce")
    app.open("/Sweep?samples=text&methods=sm3f,dba&densities=20,60&trials=2")
    app.page.evaluate(Axe().axe_script)
    found = []
    for name in ["Sweep", *(name for name in PAGES if name != "Sweep")]:
        if name != "Sweep":
            choose_in_drawer(app, name)
        expect(app.page).to_have_title(f"{name} · Impulse Lab")
        for theme, size in VIEWS.items():
            app.page.emulate_media(color_scheme=theme)
            app.page.set_viewport_size(size)
            app.settle()
            found += [f"{name}, {theme}: {fault}" for fault in faults(app)]
            if theme == "light":
                check_shell(app, name)
        app.check()
    assert not found, "\n".join(found)
