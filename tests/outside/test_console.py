import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from conftest import ROOT

MARKUP = '<img src=x onerror="document.title=1">/&amp;'
TRIANGLE = {
    "id": "lab",
    "fiber_types": [{"coupling_per_m": [1e-9]}],
    "links": [
        {"id": "direct", "a": "A", "b": MARKUP, "length_km": 100},
        {"id": f"via {MARKUP}", "a": "A", "b": "C", "length_km": 100},
        {"id": "last", "a": "C", "b": MARKUP, "length_km": 100},
    ],
}
REQUEST = {"source": "A", "destination": MARKUP, "gbps": 100}
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1366, "height": 768}, timezone_id="Europe/Berlin")
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: "Policy" in message.text and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
    yield page
    context.close()
    assert faults == []


@pytest.fixture
def lab(serve):
    server = serve()
    server.call("POST", "", TRIANGLE)
    return server


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def confirm(page, name):
    press(page, name)
    page.locator("#confirm").get_by_role("button", name=name).click()


def test_provision_cut_switch_and_release_with_markup_for_names(page, lab):
    assert "default-src 'none'" in page.goto(lab.url).headers["content-security-policy"]
    page.get_by_role("tab", name="Provision").click()
    page.get_by_label("Destination").select_option(MARKUP)
    page.locator("#request [name=id]").fill(MARKUP)
    page.locator("#request [name=protection]").select_option("shared")
    press(page, "Preview")
    expect(page.locator("#map .route")).to_have_count(2)
    assert lab.call("GET", "/lab/lightpaths")["lightpaths"] == []
    press(page, "Provision")
    expect(page.locator("#lightpath h2")).to_have_text(f"{MARKUP} ● working")
    expect(page.locator("#map .route.working, #map .route.backup")).to_have_count(2)

    page.get_by_role("button", name=re.compile("^Link via")).press("Enter")
    page.locator(".grid .cells.shared").hover()
    expect(page.locator("#readout")).to_contain_text(f"{MARKUP}: shared backup, core 0, slots 0–1")
    page.get_by_role("button", name=re.compile("^Link direct")).press("Enter")
    expect(page.locator(".grid .cells.working")).to_have_count(1)
    press(page, "Fail link")
    press(page, "Cancel")
    assert lab.call("GET", "/lab/statistics")["failures"]["links"] == []
    confirm(page, "Fail link")
    expect(page.locator("#list")).to_contain_text("on backup")
    expect(page.locator("#map .link.down")).to_have_count(1)
    press(page, "Repair link")
    expect(page.locator("#list")).to_contain_text("working")

    page.locator("#list table").press("ArrowDown")
    press(page, "Protect, dedicated")
    expect(page.locator("#list")).to_contain_text("dedicated")
    confirm(page, "Release")
    expect(page.locator("#list")).to_contain_text("No lightpaths yet")
    assert page.title() == "lab · Corepath" and page.locator("main img").count() == 0
    assert page.evaluate(
        "document.documentElement.scrollHeight <= innerHeight && document.documentElement.scrollWidth <= innerWidth"
    )


def test_a_blocked_request_shows_its_reasons_on_the_map(page, lab):
    page.goto(lab.url)
    page.get_by_role("tab", name="Provision").click()
    page.get_by_label("Size").fill("99999")
    press(page, "Provision")
    expect(page.locator("#outcome li")).to_have_count(2)
    expect(page.locator("#map .mark .why")).to_have_text(["no spectrum"] * 2)


def test_others_changes_appear_and_a_lost_connection_recovers(page, lab):
    page.goto(lab.url)
    expect(page.locator("#connection")).to_have_text("● Live")
    lab.call("POST", "/lab/lightpaths", REQUEST | {"id": "victim"})
    page.locator("#list").get_by_text("victim").click()
    lab.stop()
    expect(page.locator("#connection")).to_contain_text("Connection lost")
    lab.start()
    lab.call("POST", "/lab/lightpaths", REQUEST | {"id": "culprit", "constraints": {"core": 1, "first_slot": 1}})
    expect(page.locator("#connection")).to_have_text("● Live")
    expect(page.locator(".neighbors")).to_have_text("Caused by culprit −40.0 dB on direct")
    expect(page.locator(".plot .level title")).to_have_text(["Slot 0: none", "Slot 1: −40.0 dB"])


def test_a_booking_shows_on_the_timeline_and_in_the_grid_at_its_time(page, lab):
    page.goto(lab.url)
    page.get_by_role("tab", name="Provision").click()
    page.get_by_label("Destination").select_option(MARKUP)
    page.get_by_label("Earliest start").fill("2090-01-01T08:00")
    page.get_by_label("Duration, hours").fill("2")
    press(page, "Provision")
    page.get_by_role("tab", name="Bookings").click()
    expect(page.get_by_role("img", name="2090-01-01 08:00 until 2090-01-01 10:00")).to_be_visible()
    assert lab.call("GET", "/lab/lightpaths")["lightpaths"][0]["start"] == "2090-01-01T07:00:00Z"
    page.get_by_role("button", name=re.compile("^Link direct")).press("Enter")
    page.locator("#time-input").fill("2090-01-01T09:00")
    expect(page.locator(".grid .cells")).to_have_count(1)
    press(page, "Now")
    expect(page.locator(".grid .cells")).to_have_count(0)


def test_ten_thousand_rows_are_searched_and_sorted_with_few_elements(page, serve):
    server = serve("--network", "cost239", "--layout", "hex19")
    requests = [
        {"id": f"p{nth}", "source": str(1 + nth % 5), "destination": str(6 + nth % 6), "slots": 1}
        for nth in range(10_000)
    ]
    server.call("POST", "/cost239/lightpaths:batchProvision", {"lightpaths": requests})
    page.goto(server.url)
    expect(page.locator("#count")).to_have_text("10,000")
    margins = [
        float(text.split()[0]) for text in page.locator("#list tr[aria-rowindex] td:last-child").all_inner_texts()
    ]
    least = server.call("GET", "/cost239/statistics")["least_margin_db"]
    assert len(margins) < 40 and margins == sorted(margins) and margins[0] == round(least, 1)
    press(page, "Id")
    page.locator("#list table").press("End")
    expect(page.locator("#chosen-row")).to_contain_text("p9999")
    page.get_by_label("Search lightpaths").fill("p123")
    expect(page.locator("#count")).to_have_text("11 of 10,000")


def test_an_empty_service_offers_builtins_and_an_upload(page, serve):
    page.goto(serve().url)
    press(page, "n6s8")
    expect(page.locator("#map .node")).to_have_count(6)
    press(page, "Add network")
    page.locator("#upload").set_input_files(ROOT / "tests/fixtures/triangle.gml")
    expect(page.locator("#map .node .label")).to_have_text(["Köln", "Bonn", "Trier"])
    expect(page.locator("#notice")).to_contain_text("was taken as the length")
    page.get_by_role("link", name="API reference").click()
    expect(page.locator("#ProvisionLightpath")).to_contain_text("POST /v1/networks/{network_id}/lightpaths")


def test_a_read_only_token_sees_but_cannot_change(page, serve):
    page.goto(serve("--network", "n6s8", COREPATH_TOKENS="wall:read-only:0123456789abcdef").url)
    for token, prompt in [("wrong", "needs a token"), ("0123456789abcdef", "not known")]:
        expect(page.locator("#sign-in")).to_contain_text(prompt)
        page.get_by_label("Token").fill(token)
        press(page, "Sign in")
    expect(page.locator("#connection")).to_have_text("● Live")
    expect(page.get_by_role("button", name="Fail link")).to_be_disabled()
