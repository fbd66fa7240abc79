"""Take the README's picture by following the first tutorial in a browser: part of ``make gallery``."""

import io

from PIL import Image
from playwright.sync_api import sync_playwright

import smoothers as sm
from tests.browser.driver import Visitor, launch, running, smoothers_serve
from tools.gallery import shrink

SIZE, GAP = {"width": 1180, "height": 720}, 24  # In pixels.
SETTLING = 2500  # Milliseconds, for the last paint.


def shot(visitor: Visitor) -> Image.Image:
    visitor.page.mouse.move(0, 0)
    visitor.page.wait_for_timeout(SETTLING)
    return Image.open(io.BytesIO(visitor.page.screenshot()))


if __name__ == "__main__":
    with running(smoothers_serve) as server, sync_playwright() as playwright:
        visitor = Visitor(launch(playwright), server.url, **SIZE).open()
        visitor.upload(sm.example_path("titanic"))
        visitor.sees("Each column")
        before = shot(visitor)
        visitor.click("survived on age_years")
        visitor.sees("The share with survived")
        visitor.choose("Split by", "sex")
        visitor.sees("The groups differ")
        after = shot(visitor)
    both = Image.new("RGB", (2 * before.width + GAP, before.height), "white")
    both.paste(before)
    both.paste(after, (before.width + GAP, 0))
    shrink(both, "finding.png", 1800)
