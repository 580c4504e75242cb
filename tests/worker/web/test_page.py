"""The page, in Chromium."""

import csv
import io
import re
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import pytest

from tests.support.browser import chromium
from tests.support.graphs import accounts_and_devices
from tests.support.site import Site
from tests.support.stores import make_store
from tests.support.workers import run

pytestmark = pytest.mark.slow

MARKUP = [
    "acct:<img src=x onerror=alert(1)>",
    "acct:</td><script>alert(2)</script>",
    'acct:"a",&amp;#b=c+d',
    "acct:\u202egnp.exe",
    "=cmd|' /C calc'!A0",
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    store = make_store(tmp_path_factory.mktemp("page") / "graph.db", accounts_and_devices())
    with Site(store) as site:
        site.store = store
        yield site.wait_until_ready()


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@contextmanager
def opened(browser, url, **settings):
    """Fails if the page raises, breaks its policy, opens a dialog or asks another host."""
    troubles = []
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"], **settings) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("dialog", lambda dialog: troubles.append(dialog) or dialog.dismiss())
        page.on("console", lambda line: "Failed to load" in line.text or troubles.append(line.text))
        page.on("request", lambda request: url.partition("#")[0] in request.url or troubles.append(request))
        page.goto(url)
        yield page
    assert troubles == []


@pytest.fixture
def page(browser, site):
    with opened(browser, site.url) as page:
        page.locator("#welcome").wait_for()
        yield page


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.press("#seed", "Control+v")


def shows(page, selector, text):
    page.locator(selector).filter(has_text=text, visible=True).wait_for()


def members(page):
    return page.locator("#members td:first-child bdi").all_text_contents()


def row(page, label):
    return page.locator("#members tr").filter(has=page.get_by_label(f"Exclude: {label}", exact=True))


def picture(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.locator("#picture").screenshot()


def downloaded(page):
    with page.expect_download() as download:
        page.click("#download")
    return Path(download.value.path()).read_bytes()


def rows_of(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


def test_from_a_pasted_column_to_the_csv(page, site):
    paste(page, "5.0\tJo\r\n5.1\tAl\r\n5.2\r\n30.0\r\nacct:30.1\r\n\r\nnobody\r\n")
    page.select_option("#mode", "groups")
    shows(page, "#headline", "20 members in 2 groups")
    shows(page, "#notes", "Not in the graph: acct:nobody")
    assert set(members(page)) == {f"acct:{ring}.{number}" for ring in (5, 30) for number in range(10)}
    assert page.locator("#legend li").all_text_contents() == ["seed", "acct", "device"]

    unlit = picture(page)
    row(page, "acct:5.6").hover()
    assert re.fullmatch(r"acct:5\.6 → device:5\.\d+ → acct:5\.[012] \(a seed\)", page.inner_text("#path"))
    assert page.locator("tr.lit").count() == 2 and picture(page) != unlit

    page.get_by_label("Exclude: acct:5.6").click()
    shows(page, "#notes", "1 left (acct:5.6)")
    page.get_by_label("Make seed: acct:30.4").click()
    shows(page, "#notes", "The members are the same")
    seeds = [f"acct:{each}" for each in ("5.0", "5.1", "5.2", "30.0", "30.1", "30.4")]
    flags = "--mode=groups", "--only=acct:", "--exclude=acct:5.6", "--explain", "--format=csv"
    assert rows_of(downloaded(page).decode()) == rows_of(run("expand", site.store, *seeds, *flags).stdout)

    shared, listed = page.context.new_page(), members(page)
    shared.goto(page.url)
    shows(shared, "#headline", "19 members in 2 groups")
    assert members(shared) == listed
    page.go_back()
    page.go_back()
    shows(page, "#notes", "1 joined (acct:5.6)")
    assert page.locator("#excluded-field").is_hidden()


def test_labels_stay_text(browser, tmp_path):
    store = make_store(tmp_path / "graph.db", nx.complete_graph(MARKUP))
    with Site(store) as site, opened(browser, site.wait_until_ready().url) as page:
        page.locator("#example").wait_for()
        page.locator("#seed").press_sequentially("acct:<")
        page.locator("#suggestions option").first.wait_for(state="attached")
        paste(page, "\n".join([*MARKUP[:3], "<b>nobody</b>"]))
        page.select_option("#kind", "*")
        shows(page, "#notes", "Not in the graph: <b>nobody</b>")
        assert set(members(page)) == set(MARKUP)
        row(page, MARKUP[0]).hover()
        shows(page, "#path", MARKUP[0])
        assert page.locator("main img, main script, #question img").count() == 0
        printed = run("expand", store, *MARKUP[:3], "--explain", "--format=csv").stdout
        assert rows_of(downloaded(page).decode()) == rows_of(printed) and "'=cmd" in printed
        page.reload()
        shows(page, "#headline", "5 members")
        assert page.locator("#seeds bdi").all_text_contents()[:3] == MARKUP[:3]


def test_the_example_works_and_the_picture_pans_zooms_and_answers_to_the_pointer(page):
    page.click("#example")
    shows(page, "#headline", "10 members")
    shows(page, "#confidence", "confidence")
    box, fitted = page.locator("#picture").bounding_box(), picture(page)
    page.mouse.move(box["x"] + 9, box["y"] + 99)
    page.mouse.wheel(0, -300)
    zoomed = picture(page)
    page.mouse.down()
    page.mouse.move(box["x"] + 9, box["y"] + 199)
    page.mouse.up()
    assert len({fitted, zoomed, picture(page)}) == 3
    page.click("#zoom-fit")
    for step in range(2000):
        page.mouse.move(
            box["x"] + step % 50 * box["width"] / 50, box["y"] + box["height"] / 2 + step // 50 * 9
        )
        if page.locator("tr.pointed").count():
            break
    assert page.inner_text("#path").startswith(page.inner_text("tr.pointed bdi"))


def test_by_keyboard_in_a_narrow_dark_window(browser, site):
    with opened(browser, site.url, viewport={"width": 360, "height": 700}, color_scheme="dark") as page:
        page.locator("#welcome").wait_for()
        for key in ("Tab", "Tab"):
            page.keyboard.press(key)
        page.keyboard.type("acct:7.")
        page.locator("#suggestions option[value='acct:7.3']").wait_for(state="attached")
        page.keyboard.type("3\n")
        shows(page, "#headline", "10 members")
        for _ in range(20):
            if not page.locator("tr:focus").count():
                page.keyboard.press("Tab")
        second = members(page)[1]
        for key in ("ArrowDown", "Tab", "Tab", "Enter"):
            page.keyboard.press(key)
        shows(page, "#excluded", second)
        shows(page, "#headline", "9 members")
        assert page.locator("tr:focus").count() == 1
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(22, 23, 26)"


def test_errors_and_waiting_have_states_of_their_own(page):
    page.fill("#seed", "nobody")
    page.click("#find")
    shows(page, "#error", "None of these seeds is in the graph")
    page.route("**/expand", lambda route: route.fulfill(status=503), times=1)
    page.fill("#seed", "acct:3.3")
    page.click("#find")
    shows(page, "#waiting", "Trying again")
    shows(page, "#headline", "10 members")
    page.route("**/expand", lambda route: route.abort(), times=1)
    page.click("#find")
    shows(page, "#error", "cannot be reached")
    page.click("#retry")
    shows(page, "#headline", "10 members")


def test_a_token_is_asked_for_once_and_stays_out_of_the_address(browser, novel_store):
    with Site(novel_store, env={"LEMON_WEB_TOKEN": "open sesame"}) as site:
        address = f"{site.wait_until_ready().url}#seed=Enjolras"
        with opened(browser, address) as page:
            for token, selector, text in (
                ("no", "#login", "not accepted"),
                ("open sesame", "#answer", "Marius"),
            ):
                page.fill("#token", token)
                page.keyboard.press("Enter")
                shows(page, selector, text)
            page.reload()
            shows(page, "#answer", "Combeferre")
            assert page.url == address


def test_a_click_keeps_the_servers_defaults_and_a_draft_and_a_double_click_counts_once(browser, site):
    own = Site(site.store, "--exclude", "acct:23.0")
    with own, opened(browser, f"{own.wait_until_ready().url}#seed=acct:23.4") as page:
        shows(page, "#headline", "9 members")
        assert page.get_by_label("Exclude: acct:23.4").is_hidden()
        paste(page, "".join(f"x{number}\n" for number in range(9)))
        page.get_by_label("Exclude: acct:23.5").dblclick(delay=200)
        shows(page, "#notes", "Changed: 1 left (acct:23.5)")
        page.get_by_text("and 4 others").click()
        shows(page, "#notes", "acct:x8")
        assert page.url.count("exclude=") == 1


def test_a_seed_with_a_prefix_among_others_without_does_not_hide_those(browser, tmp_path):
    store = make_store(tmp_path / "graph.db", nx.complete_graph(["File:1", *"abcdef"]))
    with Site(store) as site, opened(browser, f"{site.wait_until_ready().url}#seed=a&seed=File:1") as page:
        shows(page, "#headline", "7 members")


def test_a_member_has_its_path_even_if_the_subgraph_is_cut_short(page, site):
    def without_edges(route):
        result = route.fetch().json()
        result["communities"][0]["subgraph"] |= {"edges": [], "complete": False}
        route.fulfill(json=result)

    page.route("**/expand", without_edges)
    page.goto(f"{site.url}#seed=acct:7.0&seed=acct:7.1&kind=*")
    row(page, "acct:7.5").hover()
    shows(page, "#path", "(a seed)")
