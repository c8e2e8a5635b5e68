"""The heat map of a rate sheet."""

import numpy as np
import plotly.graph_objects as go

from wzapp.figures.style import INK, frame
from wzapp.view import dollars
from wzsim.export.rates.sheet import RateSheet

_SHADES = ("#fffbe6", "#fdd27a", "#f0793d")  # light enough to write on


def heat_map(sheet: RateSheet) -> go.Figure:
    """The cost of closing in each hour of the week."""
    caption = (
        "Each cell gives what road users lose to a closure of that hour alone, with the clearing of its "
        "queue. Darker hours cost more. The colours go by ratio, so that quiet hours can be told apart too."
    )
    figure = frame("Cost of closing for one hour", caption, "Day (of the week)", "Hour (time of day)", 640)
    costs = np.array(list(sheet.hourly.values())).T
    figure.add_heatmap(
        x=[day.title() for day in sheet.hourly],
        y=[hour + 0.5 for hour in range(24)],
        z=np.log10(np.maximum(costs, 1.0)).round(3).tolist(),
        text=[list(map(dollars, hour)) for hour in costs.tolist()],
        hovertext=[[f"{hour:02d}:00 to {hour + 1:02d}:00"] * 7 for hour in range(24)],
        texttemplate="%{text}",
        textfont={"size": 12, "color": INK},
        hovertemplate="%{x} %{hovertext}: %{text}<extra></extra>",
        colorscale=_SHADES,
        showscale=False,
        xgap=2,
        ygap=1,
    )
    ticks = list(range(0, 25, 2))
    figure.update_yaxes(tickvals=ticks, ticktext=[f"{hour:02d}:00" for hour in ticks], ticks="outside")
    figure.update_yaxes(range=[24, 0], showgrid=False)
    figure.update_xaxes(type="category", showgrid=False)
    return figure.update_layout(showlegend=False, margin={"t": 45})
