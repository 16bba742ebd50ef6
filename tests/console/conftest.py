import pytest
from playwright.sync_api import sync_playwright

from consoles import CHROMIUM, QUIETLY, Console, Person


@pytest.fixture
def start(tmp_path):
    started = []

    def start(*options):
        started.append(Console(tmp_path, *options))
        return started[-1]

    yield start
    for console in started:
        assert console.process.returncode is not None or console.stop() == 0
        assert console.errors() == ""


@pytest.fixture
def console(start):
    return start("--target", "sim")


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("no browser: install chromium, or name one in $CHROMIUM")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=CHROMIUM, args=QUIETLY) as browser,
    ):
        yield browser


@pytest.fixture
def sit(browser):
    people = []

    def sit(console, name="Day desk"):
        people.append(Person(browser.new_page(viewport={"width": 1366, "height": 680}), console, name))
        return people[-1]

    yield sit
    problems = [problem for person in people for problem in person.problems]
    for person in people:
        person.page.close()
    assert problems == []


@pytest.fixture
def me(sit, console):
    return sit(console)
