"""Remembered defaults change nothing that is sent. Bokeh is altered, so in a process apart."""

import subprocess
import sys

SCRIPT = """
import json, re
from unittest.mock import patch
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document import Document
from clutterscope.core import Scenario, explore
from clutterscope.dashboard.figures import detection, spectrum
from clutterscope.dashboard.figures.backends.bokeh_figure import to_bokeh
from clutterscope.dashboard.runtime import bokeh_defaults

draw = explore(Scenario.preset("textbook"))

def sent():
    document, ids = Document(), {}
    for figure in (spectrum.eigenvalues, detection.pd_surface):
        document.add_root(to_bokeh(figure.chart(draw)))
    document.roots[0].tags.append("changed in place")
    assert not document.roots[1].tags
    text = json.dumps(document.to_json(deferred=False), default=repr)
    return re.sub(r'"p\\d+"', lambda found: str(ids.setdefault(found[0], len(ids))), text)

before = sent()
own = PropertyDescriptor._get_default
for broken in (
    # As if a private part had gone, or meant something else.
    lambda _: lambda self, model: model._renamed,
    lambda _: lambda self, model: 7 if self.name == "width" else own(self, model),
):
    with patch.object(bokeh_defaults, "_remembered", broken):
        assert not bokeh_defaults.remember_defaults.__wrapped__()
    assert PropertyDescriptor._get_default is own and sent() == before
assert bokeh_defaults.remember_defaults()
assert PropertyDescriptor._get_default is not own
assert sent() == sent() == before
"""


def test_a_document_is_sent_the_same_with_and_without():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
