from bokeh.document import Document
from bokeh.model import DataModel
from panel.custom import JSComponent

from clutterscope.dashboard.runtime.components import Box, Component, Text


def test_every_part_gets_the_tag_that_panel_would_give_it(monkeypatch):
    def tags():
        root = Box("outer", Box("inner", Text("words"))).get_root(Document())
        parts = root.select({"type": DataModel})
        return [[tag.replace(root.id, "") for tag in part.tags] for part in parts]

    ours = tags()
    monkeypatch.delattr(Component, "_patch_datamodel_ref")
    assert ours == tags() == [["__ref:"]] * 3


def test_a_call_in_another_form_goes_to_panel(monkeypatch):
    heard = []
    monkeypatch.setattr(JSComponent, "_patch_datamodel_ref", lambda *a: heard.append(a), False)
    Box._patch_datamodel_ref("props", "ref", "more")  # noqa: SLF001
    assert heard == [("props", "ref", "more")]
