"""The baseline for the page: Panel sliders that push ready-made arrays into plain Bokeh plots.

It computes nothing and imports neither HoloViews nor Clutterscope. ``page.py`` starts it.
"""

import argparse
import pickle
from pathlib import Path

import numpy as np
import panel as pn
from bokeh.models import ColorBar, ColumnDataSource, LinearColorMapper
from bokeh.plotting import figure


def app(recorded: dict) -> pn.viewable.Viewable:
    plots, sources = [], []
    for plot, layers in zip(recorded["plots"], recorded["start"], strict=True):
        fig = figure(width=548, height=249, toolbar_location=None, **plot["figure"])
        for (kind, color), data in zip(plot["layers"], layers, strict=True):
            source = ColumnDataSource(data)
            sources.append(source)
            if kind == "Image":
                mapper = LinearColorMapper("Viridis256")
                fig.image("image", "x", "y", "dw", "dh", color_mapper=mapper, source=source)
                fig.add_layout(ColorBar(color_mapper=mapper, width=9), "right")
            elif kind == "Labels":
                fig.text("x", "y", "text", color=color, source=source)
            else:
                draw = {"Line": fig.line, "Points": fig.scatter, "Band": fig.patch}[kind]
                draw("x", "y", color=color, source=source)
        plots.append(fig)

    def push(name: str, frame: int) -> None:
        layers = [data for plot in recorded[name][frame] for data in plot]
        with pn.io.hold():
            for source, data in zip(sources, layers, strict=True):
                if not all(np.array_equal(source.data[k], v, k != "text") for k, v in data.items()):
                    source.data = data

    sliders = [pn.widgets.IntSlider(label=name, end=len(recorded[name])) for name in ("angle", "n")]
    for slider in sliders:
        slider.param.watch(lambda event: push(event.obj.label, event.new - 1), "value")
    return pn.Row(pn.Column(*sliders), pn.GridBox(*plots, ncols=2))


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("frames", type=Path)
    parser.add_argument("--port", type=int)
    args = parser.parse_args()
    recorded = pickle.loads(args.frames.read_bytes())
    server = pn.serve(
        lambda: app(recorded), args.port, "127.0.0.1", show=False, start=False, verbose=False
    )
    server.start()
    print(f"http://127.0.0.1:{server.port}/", flush=True)
    server.io_loop.start()


if __name__ == "__main__":
    main()
