"""The slider's baseline: a bare Dash app whose callback returns a figure that is already made."""

import os

import dash
import dash_mantine_components as dmc
import waitress

from sexdyn_app.figures.at_length import figures
from sexdyn_core import at_length

if __name__ == "__main__":
    dash._dash_renderer._set_react_version("19.2.4")
    made = [figures(at_length.run(at_length.Settings.build(preset=name)))[0] for name in ("hake-1", "hake-3")]
    app = dash.Dash(__name__, update_title=None)
    slider = dmc.Slider(id="slider", value=50, thumbLabel="Male L∞", updatemode="drag")
    graph = dash.dcc.Graph(id="figure-ratio", style={"width": 600, "height": 430})
    app.layout = dmc.MantineProvider([slider, graph])
    app.callback(dash.Output(graph, "figure"), dash.Input(slider, "value"))(lambda value: made[value % 2])
    waitress.serve(app.server, host="127.0.0.1", port=int(os.environ["SEXDYN_PORT"]), threads=8)
