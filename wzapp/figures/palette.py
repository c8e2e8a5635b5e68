"""The colours, dashes and markers of all figures."""

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW, INK = "#CC79A7", "#56B4E9", "#F0E442", "#222222"
COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW, INK)
GREY, NIGHT, CLOSED, BAND = "#777777", "rgba(40,50,110,0.10)", "rgba(230,159,0,0.16)", "rgba(0,114,178,0.22)"
DASHES = ("solid", "dash", "dot", "dashdot")
MARKERS = ("circle", "square", "diamond", "triangle-up", "x", "cross", "star")
ROUTE_COLOURS = (GREEN, PURPLE, ORANGE, SKY)  # of the detours, in the order of their exits
ROUTE_DASHES = ("dash", "dot", "dashdot", "longdash")
