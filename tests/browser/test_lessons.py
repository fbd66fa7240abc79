import pytest
from playwright.sync_api import expect

from tests.browser.driver import running, smoothers_serve
from views.pages.lessons import LESSONS

PHONE = {"width": 390, "height": 700}  # What a phone's browser leaves of its screen.
_UNCOVERED = """(element) => {
    const box = element.getBoundingClientRect(), [x, y] = [box.x + box.width / 2, box.y + box.height / 2]
    const top = element.getRootNode().elementFromPoint(x, y)
    return top !== null && (element.contains(top) || element.parentElement?.contains(top))
}"""
# For each lesson, a wrong move and then a right one: a share of the slider's track, or a choice.
ANSWERS = {
    1: (0.1, 0.52),
    2: (0.9, 0.29),
    3: (0.1, 0.5),
    4: (0.95, 0.55),
    5: ("Least error", "In step with noise"),
    6: (0.8, 0.3),
    7: ("outliers", "Each chick"),
}


def main_plot(visitor):
    """Once the step's page has drawn it."""
    expect(visitor.page.locator(".sentence").filter(has_text="…")).to_have_count(0)
    plot = visitor.page.locator(".bk-Canvas, .turning > div").locator("visible=true").first
    expect(plot).to_be_visible()
    return plot


def arrive_at(visitor, lesson, at):
    visitor.sees(f"{lesson.title} · " + ("question" if lesson.steps[at].answers else f"step {at + 1} of"))


def dock(visitor):
    return visitor.page.locator(".dock")


def move(visitor, label, where):
    if isinstance(where, str):
        visitor.choose(label, where)
    else:
        visitor.drag(label, where)


def in_view_together(visitor):
    """The whole height of the plot lies between the header and the dock, whose controls nothing covers.

    A touch of the step's control must bring that about. Without a control, the student scrolls.
    """
    plot, handles = main_plot(visitor), visitor.page.locator(".handles")
    if handles.locator("input, select, button").count():
        handles.dispatch_event("pointerdown")
    else:
        plot.evaluate("e => e.scrollIntoView()")
    box, below = plot.bounding_box(), dock(visitor).bounding_box()
    header = visitor.page.locator("header").first.bounding_box()
    if box is None:  # It was redrawn meanwhile.
        return False
    across = box["x"] >= 0 and box["x"] + box["width"] <= PHONE["width"] and box["width"] > 280
    down = header["height"] - 1 <= box["y"] and box["y"] + box["height"] <= below["y"] + 1
    controls = dock(visitor).locator(".MuiSlider-thumb, select, .MuiSwitch-root, button:enabled").all()
    reachable = below["y"] + below["height"] <= PHONE["height"] + 1 and all(c.evaluate(_UNCOVERED) for c in controls)
    return across and down and reachable and bool(controls)


@pytest.mark.parametrize("number", [1, 7, *(pytest.param(k, marks=pytest.mark.full) for k in range(2, 7))])
def test_a_lesson_works_on_a_phone(arrive, number):
    visitor, lesson = arrive(**PHONE), LESSONS[number - 1]
    visitor.open("lessons").click(f"Start lesson {number}")
    for at, step in enumerate(lesson.steps):
        arrive_at(visitor, lesson, at)
        visitor.until(lambda: in_view_together(visitor))
        expect(visitor.page.locator(".problem")).to_have_count(0)
        expect(dock(visitor).get_by_text(step.task)).to_be_visible()
        if not step.answers:
            visitor.click("Next")
    for where, verdict in zip(ANSWERS[number], ("Not yet.", "Yes."), strict=True):
        move(visitor, step.handles[0].label, where)
        expect(dock(visitor).get_by_role("status")).to_contain_text(verdict)
        visitor.until(lambda: in_view_together(visitor))
    visitor.click("Finish")
    visitor.sees("Short lessons on smoothing")


def test_a_teachers_lesson_is_served_and_its_text_stays_text(arrive, tmp_path):
    words = "<b>bold</b> $x$ **y** :material/home:"
    (tmp_path / "mine.toml").write_text(
        f"title = '{words}'\n[[steps]]\ntry = '{words}'\npage = 'curve'\nsource = {{ example = 'motorcycle' }}\n"
        f"controls = [{{ setting = 'h', label = '{words}', range = [0.5, 20.0], log = true }}]\n"
    )
    with running(smoothers_serve, "--lessons", str(tmp_path)) as server:
        visitor = arrive(server.url).open("lessons")
        pictures = visitor.page.locator(".face img")
        expect(pictures).to_have_count(len(LESSONS))
        assert pictures.evaluate_all("all => all.every((image) => image.naturalWidth > 0)")
        visitor.sees(words)
        visitor.click(f"Start lesson {len(LESSONS) + 1}")
        expect(visitor.page.locator(".task").locator("visible=true")).to_have_text(words)
        expect(visitor.page.get_by_role("slider", name="<b>bold</b> $x$ **y**")).to_be_attached()
        expect(visitor.page.locator(".handles").get_by_text("material/home:")).to_be_visible()
        box = main_plot(visitor).bounding_box()
        assert visitor.page.locator(".lesson").bounding_box()["width"] > 500 and box["y"] + box["height"] < 768
        visitor.drag("bold", 1.0)
        visitor.sees("(set by hand)")
        visitor.page.goto("about:blank")  # Or the tab would try to reconnect when this server stops.
