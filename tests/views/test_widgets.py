import math

import pytest

from smoothers import registered
from views.widgets.bandwidth import FollowingSlider, Scale
from views.widgets.selector import MANUAL, SelectorControl, build_selector


def test_a_stale_echo_from_the_browser_is_not_a_drag():
    selector = SelectorControl("density")
    slider = FollowingSlider(selector, Scale())
    for h in (3.3, 4.4):
        slider.follow(h, (1, 100))
    slider.widget.value = math.log10(3.3)
    assert (selector.name, slider.value, slider.widget.value) == ("auto", 4.4, math.log10(4.4))
    slider.widget.value = 1.0
    assert (selector.name, slider.value) == (MANUAL, 10)


@pytest.mark.parametrize("family", ["regression", "density", "average"])
def test_every_selector_on_offer_has_working_controls(family):
    selector = SelectorControl(family, manual=False)
    for name in selector.names:
        selector.set(name)
        assert build_selector(family, selector.value) == registered(family)[name]()
