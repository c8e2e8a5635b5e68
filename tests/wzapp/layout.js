// The faults of the page as it is now laid out, each as a sentence. See layout.py.
() => {
  const found = [], root = document.documentElement, SLACK = 1.5;
  const quote = (text) => JSON.stringify(text.trim().slice(0, 40));
  const frames = [root, ...document.querySelectorAll("[data-testid=stMain]")];
  if (frames.some((frame) => frame.scrollWidth > frame.clientWidth + 1)) found.push("The page scrolls sideways.");

  // Each line of visible text, less what a box that scrolls keeps out of sight.
  const lines = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode, parent = node.parentElement;
    if (!node.data.trim() || parent.closest("script, style, textarea, canvas, option, #js-plotly-tester")) continue;
    if (parent.closest("[data-testid=stSidebar][data-collapsed=true]")) continue;  // folded away
    if (!parent.checkVisibility({ visibilityProperty: true, opacityProperty: true })) continue;
    const range = document.createRange();
    range.selectNodeContents(node);
    for (const box of range.getClientRects()) {
      const margin = box.height * 0.2;  // a line's box is taller than its letters
      const line = { node, left: box.left, right: box.right, top: box.top + margin, bottom: box.bottom - margin };
      if (box.width > 0 && isShown(line, parent)) lines.push(line);
    }
  }

  function isShown(line, parent) {
    for (let frame = parent; frame && frame !== document.body; frame = frame.parentElement) {
      const style = getComputedStyle(frame), isBar = frame.matches("#calendar .bar");
      if (style.display === "contents" || (style.overflowX === "visible" && !isBar)) continue;
      const box = frame.getBoundingClientRect();
      if (box.width <= 1 || box.height <= 1) return false;  // for screen readers
      const beside = line.left < box.left - SLACK || line.right > box.right + SLACK;
      const beyond = line.top < box.top - SLACK || line.bottom > box.bottom + SLACK;
      const scrolls = (overflow) => ["auto", "scroll"].includes(overflow);
      if ((beside && !frame.matches("[role=tablist], [data-scrolls]")) || (beyond && !scrolls(style.overflowY)))
        found.push(`The text ${quote(line.node.data)} is cut.`);
      if (beside || beyond) return false;
    }
    return true;
  }

  // Slanted labels have boxes that overlap though their letters do not, and a header may cover what scrolls under it.
  const isSlanted = (line) => /rotate\((?!-?(0|90)[,)])/.test(line.node.parentElement.closest("text")?.getAttribute("transform") ?? "");
  const upright = lines.filter((line) => !isSlanted(line)).sort((one, other) => one.top - other.top);
  upright.forEach((one, index) => {
    for (let next = index + 1; next < upright.length && upright[next].top < one.bottom - SLACK; next++) {
      const other = upright[next];
      if (other.node !== one.node && Math.min(one.right, other.right) - Math.max(one.left, other.left) > SLACK)
        found.push(`The text ${quote(one.node.data)} overprints ${quote(other.node.data)}.`);
    }
  });

  // A bar's edges must lie where the headings, as they are drawn, put its times.
  for (const calendar of document.querySelectorAll("#calendar")) {
    if (!calendar.checkVisibility()) continue;
    const byDay = calendar.classList.contains("by-day"), days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
    const hourOf = (text) => Number(text.slice(0, 2)) + text.slice(3, 5) / 60;
    const headings = [...calendar.querySelectorAll(".headings span")];
    if (!headings.length) continue;
    const marks = headings.map((heading) => [
      byDay ? hourOf(heading.textContent) : 24 * days.indexOf(heading.textContent),
      heading.getBoundingClientRect().left,
    ]);
    marks.push([byDay ? 24 : 168, headings.at(-1).getBoundingClientRect().right]);
    const place = (hour) => {
      const index = Math.min(marks.findLastIndex(([from]) => from <= hour), marks.length - 2);
      const [[from, left], [to, right]] = marks.slice(index, index + 2);
      return left + ((right - left) * (hour - from)) / (to - from);
    };
    const seen = new Set();
    for (const bar of calendar.querySelectorAll(".bar")) {
      const box = bar.getBoundingClientRect(), edges = [];
      if (byDay) {
        const [, start] = bar.textContent.match(/(?:, |from )(\d\d:\d\d)/) ?? [, "00:00"];
        const [, end] = bar.textContent.match(/to (\d\d:\d\d)/) ?? [, "24:00"];
        edges.push([box.left, hourOf(start)], [box.right, hourOf(end) || 24]);
      } else if (!seen.has(bar.title)) {  // the rest of a closure starts the next week's row
        const [, day, start] = bar.title.match(/(Mon|Tue|Wed|Thu|Fri|Sat|Sun).*?(\d\d:\d\d)/);
        edges.push([box.left, 24 * days.indexOf(day) + hourOf(start)]);
      }
      seen.add(bar.title);
      if (edges.some(([edge, hour]) => Math.abs(edge - place(hour)) > 2))
        found.push(`The bar ${quote(bar.title)} is not under its hour.`);
    }
  }
  return [...new Set(found)];
}
