from pathlib import Path

from playwright.sync_api import expect


def test_the_image_and_its_noise_follow_the_user(app):
    app.open("/?sample=coins&density=0.6&method=sm3f")
    app.go_to("Stages")
    assert "sample=coins" in app.page.url
    assert "density=0.6" in app.page.url

    app.page.go_back()  # past the bare address that the list of pages led to
    expect(app.page).to_have_title("Restore · Impulse Lab")
    app.page.go_forward()
    expect(app.page).to_have_title("Stages · Impulse Lab")
    app.settle()


def test_heavy_work_is_queued_stops_when_left_and_resumes_after_stop(start_server, new_app):
    script = Path(__file__).with_name("queue_page.py")
    url = start_server(script, IMPULSE_LAB_HOSTED="1", IMPULSE_LAB_WORK_MB="1")
    busy, waiting, other = new_app(url), new_app(url), new_app(url)
    busy.page.goto(f"{url}/?job=a")
    expect(busy.page.get_by_text("Counting… 25%")).to_be_visible()
    waiting.page.goto(f"{url}/?job=b")
    expect(waiting.page.get_by_text("1 job ahead")).to_be_visible()
    other.open()
    expect(other.page.get_by_text("1 alive")).to_be_visible()

    busy.page.goto("about:blank")
    progress = waiting.page.get_by_text("Counting… 25%")
    expect(progress).to_be_visible()
    other.open()
    expect(other.page.get_by_text("1 alive")).to_be_visible()

    notice = waiting.page.get_by_text("You stopped this page")
    expect(notice).to_be_hidden()
    waiting.page.get_by_test_id("stHeader").get_by_role("button", name="Stop").click()
    expect(notice).to_be_visible()
    expect(progress).to_be_hidden()
    waiting.page.get_by_role("button", name="Finish it").click()
    expect(progress).to_be_visible()
    expect(notice).to_be_hidden()
    other.open("/?finish=1")
    expect(waiting.page.get_by_text("Counted")).to_be_visible()
    expect(notice).to_have_count(0)
