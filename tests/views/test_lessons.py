import re

import numpy as np
import pytest

import smoothers as sm
from views.pages.base import HOW
from views.pages.lab.pictures import PICTURES
from views.pages.lessons import LESSONS, add_folder
from views.pages.lessons.files import read_folder
from views.sharing.links import Link
from views.shell import Shell

GOOD = """version = 1
title = "Mine"

[[steps]]
say = '''
page = "not a key, but words"
'''
try = "Look."
page = "curve"
source = { example = "motorcycle" }
settings = { selector = "manual", h = 2.0 }

[question]
ask = "Which h?"
page = "curve"
source = { model = "rsw-2", n = 100 }

[[question.controls]]
setting = "h"
label = "Window"
range = [0.01, 1.0]

[[question.answers]]
below = 0.05
right = true
say = "Good."

[[question.answers]]
say = "Too wide."
"""


def lesson_from(folder, written=GOOD):
    (folder / "mine.toml").write_text(written, encoding="utf-8")
    return read_folder(folder)[0]


def playing(lesson, at):
    shell = Shell(Link("lessons"))
    player = shell.store.shown.player
    return shell, player, player.play(lesson, at % len(lesson.steps))


def move(player, value):
    control = player.handles[0].control
    control.set(value)
    control.notify()


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.title)
def test_every_step_sets_up_its_page(lesson):
    shell, player, _ = playing(lesson, 0)
    assert lesson.picture and lesson.steps[-1].answers
    for at, step in enumerate(lesson.steps):
        assert player.play(lesson, at) == [] and shell.store.page == step.page
        assert None not in [handle.value for handle in player.handles]
        page = shell.store.shown
        tabs = [each.title for each in PICTURES.values()] if step.page == "lab" else page.diagnostics(page.result)
        assert step.tab in ["", HOW, *tabs]
    assert not step.answer(player.handles[0].value).right


def errors_along(data, model, points, bandwidths):
    fit = sm.fit_regression(data.drop(columns="y"), data.y, bandwidths[0])
    errors = [np.mean((fit.refit(h).predict(points) - sm.get_model(model).truth(points)) ** 2) for h in bandwidths]
    return np.array(errors) / min(errors)


def is_right(number, values):
    return np.array([LESSONS[number - 1].steps[-1].answer(value).right for value in values])


def sample_of(number):
    return sm.simulate(**LESSONS[number - 1].steps[-1].source)


def test_the_right_bandwidths_are_those_with_the_least_error():
    h = np.geomspace(0.005, 0.3, 60)
    errors, right = errors_along(sample_of(1), "rsw-1", np.linspace(0, 1, 201)[:, None], h), is_right(1, h)
    assert errors[right].max() < 1.25 and errors[~right].min() > 1.15
    h, axis = np.geomspace(0.02, 1, 20), np.linspace(0, 1, 40)
    points = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    errors, right = errors_along(sample_of(4), "yt-4", points, [[each, 0.04] for each in h]), is_right(4, h)
    assert errors[right].max() < 7 / 6 and errors[~right].min() > 1.1


def test_the_right_settings_are_those_that_come_near_the_optimum():
    data, counts = sample_of(2), [1, 2, 3]
    h = np.array([sm.fit_regression(data.x, data.y, sm.RuleOfThumb(blocks=k)).bandwidth.h for k in counts])
    np.testing.assert_array_equal(is_right(2, counts), h < 1.25 * 0.0124)  # The paper's optimum.
    x, zones = sample_of(3).x, np.arange(0, 2.01, 0.05)
    h = np.array([sm.fit_density(x, sm.Cheng(tau=tau), (0, None)).bandwidth.h for tau in zones])
    best, right = (np.sqrt(np.pi) * len(x)) ** -0.2, is_right(3, zones)
    assert np.allclose(h[right], best, rtol=0.15) and h[~right].max() < best / 2
    x, sizes = sample_of(6).x, [4, 10, 20, 45, 60, 150, 400]
    h = np.array([sm.average_density(x, sm.MBootstrap(m=m, pilot=0.05)).bandwidth.h for m in sizes])
    np.testing.assert_array_equal(is_right(6, sizes), np.isclose(h, 0.175, rtol=0.05))


def test_only_clusters_widen_the_chicks_band():
    shell, player, _ = playing(LESSONS[6], -1)
    widths = []
    for label in player.handles[0].control.options:
        move(player, label)
        band = shell.store.shown.result.fit.band([20.0])
        widths.append((band.upper - band.lower).item())
    independent, robust, clustered = widths
    assert robust < 1.1 * independent and clustered > 1.5 * independent


def test_moving_the_control_refits_and_answers(tmp_path):
    shell, player, problems = playing(lesson_from(tmp_path), -1)
    assert problems == [] and "feedback" not in player.words.object
    for h, said in ((0.5, "Not yet.</b> Too wide."), (0.02, "Yes.</b> Good.")):
        move(player, h)
        assert shell.store.shown.result.fit.bandwidth.h == h and said in player.words.object


def test_the_control_follows_the_page_but_not_a_late_echo_of_its_own_drag(tmp_path):
    shell, player, _ = playing(lesson_from(tmp_path), -1)
    move(player, 0.5)
    move(player, 0.02)
    for on_the_page, kept in ((0.5, 0.02), (0.3, 0.3)):
        shell.store.shown.h.set_by_hand(on_the_page)
        shell.store.param.trigger("settled")
        assert player.handles[0].value == shell.store.shown.result.fit.bandwidth.h == kept


def test_a_control_brings_back_a_student_who_wandered_off(tmp_path):
    shell, player, _ = playing(lesson_from(tmp_path), -1)
    shell.open("density", {"example": "old_faithful"})
    move(player, 0.02)
    assert (shell.store.page, shell.store.shown.result.fit.n) == ("curve", 100)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("version = 1", "version = 2", 1, "version 1, not 2"),
        ('title = "Mine"', "title = Mine", 2, "not valid TOML"),
        ('title = "Mine"', "title = 3", 2, "must be text"),
        ('title = "Mine"', 'title = "Mine"\npicture = "none.png"', 3, "could not be opened"),
        ('try = "Look."\n', "", 4, "'try' is missing"),
        ('try = "Look."', 'tri = "Look."', 8, "Did you mean 'try'"),
        ('"Look."\npage = "curve"', '"Look."\npage = "curves"', 9, "Did you mean 'curve'"),
        ('"motorcycle"', '"motorbike"', 10, "no example 'motorbike'"),
        ("n = 100", "n = 1", 16, "'n' must be a whole number"),
        ("[0.01, 1.0]", "[1.0, 0.01]", 21, "smaller first"),
        ("right = true\n", "", 23, "right = true"),
        ('say = "Too wide."', "say = 1", 29, "must be text"),
    ],
)
def test_a_fault_names_its_line(tmp_path, old, new, line, cause):
    with pytest.raises(sm.DataError, match=rf"^mine.toml, line {line}: .*{re.escape(cause)}"):
        lesson_from(tmp_path, GOOD.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "at", "said"),
    [
        ("h = 2.0", "hh = 2.0", 0, "line 11: There is no setting 'hh'"),
        ("h = 2.0", "h = -2.0", 0, "line 11: 'h' must be"),
        ('setting = "h"', 'setting = "selector.size"', 1, "line 19: The control 'Window' names a setting"),
        ("[0.01, 1.0]", "[-1.0, 1.0]", 1, "line 19: 'h' must be"),
    ],
)
def test_a_setting_that_the_page_refuses_names_its_line(tmp_path, old, new, at, said):
    shell, player, _ = playing(lesson_from(tmp_path, GOOD.replace(old, new)), at)
    if not shell.store.message:
        move(player, -1.0)
    assert shell.store.message.startswith(f"mine.toml, {said}")


def test_a_file_without_a_version_or_a_question_is_a_lesson(tmp_path):
    assert len(lesson_from(tmp_path, GOOD.removeprefix("version = 1").split("[question]")[0]).steps) == 1


def test_a_folder_without_lessons_is_refused(tmp_path):
    with pytest.raises(sm.DataError, match=r"no \.toml files"):
        add_folder(tmp_path)


def test_the_documented_lesson_plays(tmp_path):
    page = (sm.ASSETS.parent / "docs" / "lessons.md").read_text(encoding="utf-8")
    lesson = lesson_from(tmp_path, re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    assert [playing(lesson, at)[2] for at in range(len(lesson.steps))] == [[], []]
