import pytest
from playwright.sync_api import expect, sync_playwright

from tests.command import pipeorgan
from tests.peers.programs import installed
from tests.stations import line
from tests.waiting import until

MARKUP = "<img src=x onerror=alert(1)>"
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--no-pings"]


@pytest.fixture
def page():
    chromium = installed("chromium")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=OFFLINE).new_page()
        errors = []
        page.on("pageerror", errors.append)
        expect.set_options(timeout=20_000)
        yield page
        assert not errors


def test_an_operator_signs_in_acknowledges_is_refused_a_reset_and_then_resets(
    page, start, device, data
):
    pipeorgan("user", "ada", "--role", "operator", "--data", data, input="long enough\n")
    service = start(line(device.port).replace("priority: high", f"response: '{MARKUP}'"))
    page.goto(service.url)
    expect(page.locator("[data-tag='line.inlet']")).to_have_text("inlet500.0psig")
    device.set_float(0, 20), device.set_float(2, 700)
    expect(page.locator("#summary")).to_have_text("1 tripped, 1 to acknowledge")
    expect(page.locator("#alarms")).to_contain_text(MARKUP)
    expect(page.get_by_role("button", name="Acknowledge")).to_be_disabled()

    page.get_by_role("button", name="Sign in").click()
    page.get_by_label("Name").fill("ada")
    page.get_by_label("Password").fill("long enough")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Acknowledge").click()
    until(lambda: service.alarm("inlet_high") == "acknowledged")

    def confirm(opener):
        page.locator(opener).get_by_role("button").last.click()
        page.locator("#agree").click()

    confirm("#trips")
    expect(page.locator("#notice")).to_contain_text("excess.exceeded is still present")
    device.set_float(0, 0)
    expect(page.locator("#trips")).not_to_contain_text("Cannot reset")
    confirm("#trips")
    expect(page.locator("#trips")).to_contain_text("armed")

    page.locator("[data-key='line.command']").get_by_role("button", name="Write").click()
    page.get_by_label("Value").fill("2")
    page.keyboard.press("Enter")
    until(lambda: device.get("holding", 4) == [2])

    device.set_float(2, float("nan"))
    expect(page.locator("[data-tag='line.inlet']")).to_have_text("inletbad")
    service.kill()
    expect(page.get_by_text("Nothing here is live")).to_be_visible()
    expect(page.get_by_role("button", name="Write").first).to_be_disabled()
