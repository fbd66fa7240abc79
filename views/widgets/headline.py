"""A page's finding, which changes at each step of a slider."""

from typing import ClassVar

import param
from panel.custom import JSComponent

from . import text


class Headline(JSComponent):
    """Like a `text.pane`, but that would have Bokeh lay out the whole page again for each new number."""

    object = param.String(doc="HTML from the functions of `text`.")

    _stylesheets: ClassVar[list[str]] = [text.CSS]
    _esm = """
    export function render({model, el}) {
      const show = () => (el.innerHTML = model.object)
      model.on("object", show)
      show()
    }
    """
