from clutterscope.dashboard.runtime.session import Session
from clutterscope.dashboard.state import link
from clutterscope.dashboard.state.screen import State


def test_a_refusals_message_outlasts_the_browsers_own_step_back_but_not_the_users():
    session = Session(lambda callback: callback(), State())
    session.tell("Refused.")
    session.browser.on_message({"query": f"?{session.browser.query}", "returns": 1})
    assert session.browser.notice["text"] == "Refused."
    session.browser.on_message({"query": link.encode(State().changed(n=99)), "returns": 2})
    assert session.state["n"] == 99
    assert not session.browser.notice
