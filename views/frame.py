"""What stands around every page: the header, the sidebar, messages and dialogs."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from typing import Any

import panel_material_ui as pmui
from panel.util import edit_readonly

from smoothers import ASSETS

from .widgets import text
from .widgets.controls import button, row, stack

# Given a file, Panel would import Matplotlib's figures, to ask whether it is one.
_LOGO = f"data:image/svg+xml;base64,{b64encode((ASSETS / 'logo.svg').read_bytes()).decode()}"
_INK = "#17324d"
_THEME = {
    "light": {"palette": {"primary": {"main": "#0f6aa8"}}, "shape": {"borderRadius": 6}},
    "dark": {"palette": {"primary": {"main": "#6fbdf0"}}, "shape": {"borderRadius": 6}},
}
_FRAME = {
    "& .header": {"background": _INK, "color": "#fff", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": "52px !important"},
    "& .title": {"fontSize": "20px", "fontWeight": 500},
    "& .logo": {"height": "32px !important"},
    "@media (max-width: 1000px)": {"& .title": {"display": "none"}},
}
_TAB = {"textTransform": "none", "fontSize": "15px", "minWidth": 0, "padding": "12px", "color": "#cfdbe6"}
_NAVIGATION = {
    "& .MuiTab-root": _TAB,
    "& .MuiTab-root.Mui-selected": {"color": "#fff"},
    "& .MuiTabs-indicator": {"background": "#ffb84d", "height": "3px"},
    "@media (max-width: 1000px)": {"& .MuiTab-root": {"fontSize": "14px", "padding": "12px 7px"}},
}
_DIALOG = {  # In the dark theme, Material would lighten the paper behind our controls, and leave the cross dark.
    "& .MuiDialog-paper": {"backgroundImage": "none"},
    "& .MuiIconButton-root": {"color": "text.secondary"},
}


class Frame:
    """The layout alone. The shell fills ``controls`` and ``main``, and a lesson fills ``banner``."""

    def __init__(self, titles: list[str], share: Callable[[], None], data: Sequence[Any], tab: Any) -> None:
        self.banner, self.controls, self.main = stack(), stack(), stack()
        self._message, self._dialogs = stack(), stack()
        self._sidebar, self._data = stack(margin=(8, 2)), data
        self.navigation = pmui.TabMenu(
            items=titles,
            variant="scrollable",
            sx=_NAVIGATION,
            sizing_mode="stretch_width",
            margin=(0, 0, 0, 12),
            styles={"min-width": "0"},
        )
        self.view = pmui.Page(
            title="Smoothers",
            site_url="",  # A link to "/" would leave a proxy's prefix.
            logo=_LOGO,
            favicon=_LOGO,
            header=[self.navigation, button("Share", share, icon="ios_share", variant="text", align="center")],
            sidebar=[self._sidebar],
            main=[stack(tab, self._message, self.banner, self.main, self._dialogs, margin=(0, 6))],
            sidebar_width=320,
            sidebar_resizable=False,
            busy_indicator=None,
            theme_config=_THEME,
            sx=_FRAME,
        )
        # The page would follow the whole server's busy flag, and so redraw whenever any visitor touched anything.
        with edit_readonly(self.view):
            self.view.busy = False

    def fill_sidebar(self) -> None:
        """Its controls cost as much to build and draw as the plot, which should not wait for them."""
        self._sidebar.objects = [*self._data, self.controls]

    def show_message(self, message: str, dismiss: Callable[[], None]) -> None:
        if message:
            words = text.pane(text.paragraph(message, "problem"), margin=10)
            self._message.objects = [row(words, button("Dismiss", dismiss, variant="text", align="center"))]
        else:
            self._message.objects = []

    def show_dialog(self, title: str, parts: list[Any], width: str = "md") -> pmui.Dialog:
        dialog = pmui.Dialog(
            stack(*parts),
            title=title,
            title_variant="h6",
            open=True,
            close_on_click=True,
            show_close_button=True,
            width_option=width,
            sx=_DIALOG,
            sizing_mode="stretch_width",
        )
        self._dialogs.objects = [dialog]
        return dialog
