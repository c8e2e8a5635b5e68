// Draws the report's figures, and draws them again to suit a phone or a printed page.
function drawFigures(plots, figures) {
  const NARROW = 600, PRINTED = 680;  // pixels
  const CONFIG = { displaylogo: false, showSendToCloud: false };

  const wrapped = (text, letters) => text.split("<br>")
    .map((line) => line.replace(new RegExp(`(?=.{${letters + 1}})(.{1,${letters}}) (?![^<]*>)(?=\\S)`, "g"), "$1<br>")).join("<br>");

  // Smaller type, wrapped titles and labels, fewer ticks, and the legend beneath.
  function narrow(data, layout) {
    for (const trace of data.filter((trace) => trace.type === "heatmap")) {  // its table has the figures
      if (trace.text?.flat().some((cell) => String(cell).length > 4)) trace.texttemplate = "";
    }
    const hasBarLabels = data.some((trace) => trace.orientation === "h" && (trace.textposition || layout.annotations));
    const hasNames = data.some((trace) => ["bar", "heatmap"].includes(trace.type) && /^\D/.test(trace.x?.[0] ?? 0));
    const lines = (layout.title.text = wrapped(layout.title.text, 42)).split("<br>").length;
    Object.assign(layout.title, { xref: "container", font: { size: 14 }, pad: { t: lines > 1 ? 18 : 6 } });
    layout.font.size = 11;
    layout.margin = { l: 40, r: hasBarLabels ? 62 : 20, t: 24 + 18 * lines, b: 45 };
    Object.assign(layout.legend, { xref: "container", yref: "container", x: 0, y: 0, yanchor: "bottom", maxheight: 600 });
    if (layout.legend.title) layout.legend.title.side = "top";
    for (const [name, axis] of Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name))) {
      if (axis.title?.text) axis.title.text = wrapped(axis.title.text, name[0] === "x" ? 28 : 36);
      if (axis.ticktext && name[0] === "y") axis.ticktext = axis.ticktext.map((label) => wrapped(String(label), 16));
      if (name[0] === "x") {
        if (!hasNames && axis.type !== "category") axis.nticks = hasBarLabels ? 3 : 4;
        if (axis.tickvals?.length > 8) {
          const stride = Math.ceil(axis.tickvals.length / 5), isKept = (_, index) => index % stride === 0;
          Object.assign(axis, { tickvals: axis.tickvals.filter(isKept), ticktext: axis.ticktext?.filter(isKept) });
        }
      }
    }
  }

  function draw(plot, figure, width, isPrinted) {
    const { data, layout } = structuredClone(figure);
    layout.width = width;
    if (isPrinted) {
      layout.height *= 0.82;
      layout.font.size = 11;
    }
    if (width < NARROW) narrow(data, layout);
    Plotly.newPlot(plot, data, layout, CONFIG);
    const changes = labelsPulledIn(plot), legend = width < NARROW && plot.querySelector(".legend");
    if (legend) changes.height = layout.height - 50 + legend.getBoundingClientRect().height;
    if (Object.keys(changes).length) Plotly.relayout(plot, changes);
  }

  // The shifts that bring each label that sticks out of its figure back inside.
  function labelsPulledIn(plot) {
    const frame = plot.querySelector(".main-svg").getBoundingClientRect(), shifts = {};
    for (const label of plot.querySelectorAll(".annotation")) {
      const box = label.getBoundingClientRect(), index = label.dataset.index;
      const shift = Math.max(0, frame.left - box.left) - Math.max(0, box.right - frame.right);
      if (shift) shifts[`annotations[${index}].xshift`] = (plot.layout.annotations[index].xshift ?? 0) + shift;
    }
    return shifts;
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
