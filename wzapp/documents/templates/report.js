// Draws the report's figures, and draws them again to suit a phone or a printed page.
function drawFigures(plots, figures) {
  const NARROW = 600, PRINTED = 680;  // pixels
  const CONFIG = { displaylogo: false, showSendToCloud: false };

  const wrapped = (text, letters) => text.split("<br>")
    .map((line) => line.replace(new RegExp(`(?=.{${letters + 1}})(.{1,${letters}}) (?![^<]*>)(?=\\S)`, "g"), "$1<br>")).join("<br>");

  // Smaller type, wrapped titles and labels, fewer ticks, and the legend beneath.
  function narrowed(layout) {
    const lines = (layout.title.text = wrapped(layout.title.text, 42)).split("<br>").length;
    Object.assign(layout.title, { xref: "container", font: { size: 14 }, pad: { t: lines > 1 ? 18 : 6 } });
    layout.font.size = 11;
    layout.margin = { l: 40, r: 20, t: 24 + 18 * lines, b: 45 };
    Object.assign(layout.legend, { xref: "container", yref: "container", x: 0, y: 0, yanchor: "bottom", maxheight: 600 });
    if (layout.legend.title) layout.legend.title.side = "top";
    for (const [name, axis] of Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name))) {
      if (axis.title?.text) axis.title.text = wrapped(axis.title.text, 36);
      if (axis.ticktext && name[0] === "y") axis.ticktext = axis.ticktext.map((label) => wrapped(String(label), 16));
      if (name[0] === "x") {
        axis.nticks = 4;
        if (axis.tickvals?.length > 8) {
          const stride = Math.ceil(axis.tickvals.length / 5), isKept = (_, index) => index % stride === 0;
          Object.assign(axis, { tickvals: axis.tickvals.filter(isKept), ticktext: axis.ticktext?.filter(isKept) });
        }
      }
    }
    return layout;
  }

  function draw(plot, figure, width, isPrinted) {
    const layout = Object.assign(structuredClone(figure.layout), { width });
    if (isPrinted) {
      layout.height *= 0.82;
      layout.font.size = 11;
    }
    Plotly.newPlot(plot, figure.data, width < NARROW ? narrowed(layout) : layout, CONFIG);
    const legend = width < NARROW && plot.querySelector(".legend");
    if (legend) Plotly.relayout(plot, { height: layout.height - 50 + legend.getBoundingClientRect().height });
  }

  let drawnAt = 0;
  function drawAll(width, isPrinted) {
    if (width === drawnAt && !isPrinted) return;
    drawnAt = isPrinted ? 0 : width;
    figures.forEach((figure, index) => draw(plots[index], figure, width, isPrinted));
  }

  const onScreen = () => matchMedia("print").matches || drawAll(document.querySelector("h1").clientWidth, false);
  onScreen();
  addEventListener("resize", onScreen);
  addEventListener("beforeprint", () => drawAll(PRINTED, true));
  addEventListener("afterprint", () => setTimeout(onScreen));
}
