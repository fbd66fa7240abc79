import pytest

from views.pages.variance.result import evenness


@pytest.mark.parametrize(
    ("before", "after", "verdict"),
    [(4.2, 1.9, "more even"), (1.9, 4.2, "less even"), (2.04, 1.96, "about as even"), (10.4, 9.96, "about as even")],
)
def test_the_sentence_claims_only_what_its_numbers_show(before, after, verdict):
    assert verdict in evenness(before, after, "y")
