"""The bar on every page: navigation, sharing and theme."""

from ...core.scene.scenario import Scenario
from ...core.scene.titles import title_of
from ..runtime.session import Session
from ..state.screen import State
from ..widgets.controls import Control, button, control, menu
from ..widgets.form import Form, settings_form
from ..wiring.views import View


def header(session: Session, pages: View) -> Form:
    browser = session.browser

    def follow_theme() -> None:
        browser.theme = session.state["theme"]

    def save() -> None:
        s = pages.scenario() or session.state.scenario
        if isinstance(s, Scenario):
            browser.download("scenario.toml", s.replace(title=title_of(s)).to_toml().encode())
        else:
            browser.download("site.toml", s.to_toml().encode())

    session.follow(follow_theme)
    actions = {
        "link": browser.offer_link,
        "python": lambda: browser.offer_copy("This screen, in Python", pages.script()),
        "save": save,
    }
    return settings_form(session, _controls, "row bar", actions)


def _controls(state: State) -> list[Control]:
    saved = "site" if state["page"] == "site" else "scenario"
    return [
        control("page", kind="tabs"),
        menu(
            "Share",
            button(
                "link", "Copy the link", "It holds every setting, so it gives the same numbers."
            ),
            button("python", "Copy as Python", "A script that repeats what is on screen."),
            button("save", f"Save the {saved}", "A TOML file that you can edit and open again."),
        ),
        control("theme"),
    ]
