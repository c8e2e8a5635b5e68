// Draws the road from above. Lengths along it are to one scale, and widths are not.
function replayRoad(data, traffic) {
  const COLOUR = {
    moving: "#8fd0f7", opposing: "#f0c4e0", queued: "#ff8a3d", diverted: "#35d6a4",
    cone: "#E69F00", asphalt: "#41454b", tail: "#D55E00", ink: "#222", pilot: "#ffe600",
  };
  const TOP = data.twoLane ? 92 : 58, ROWS = data.twoLane ? 2 : data.lanes;
  const LANE = Math.min(22, 88 / ROWS), BOTTOM = TOP + LANE * ROWS;
  // The detour that leaves first lies furthest from the mainline.
  const serviceY = (route) => BOTTOM + 44 * (data.detours.length - route);
  const AXIS = data.detours.length ? serviceY(0) + 36 : BOTTOM + (data.twoLane ? 92 : 26), HEIGHT = AXIS + 44;
  const VEHICLE = 0.62 * data.jamSpacing, TAPER = 6 * data.jamSpacing;
  const laneY = (lane) => TOP + LANE * (lane + 0.5);
  const distance = (length) => `${length.toFixed(2)} ${data.unit}`;
  const closureAt = (time) => data.closures.find((each) => each.start <= time && time < each.end);
  const farEnd = (time) => (data.closures.findLast((each) => each.start <= time) ?? data.closures[0]).length;
  let g, scale, X, across;

  function pen(canvas, height) {
    across = Math.min(1000, 1.15 * (canvas.clientWidth || 1000)); // narrower on a phone, so that words stay legible
    const pixels = Math.round((canvas.clientWidth || across) * Math.max(2, devicePixelRatio));
    if (canvas.width !== pixels) [canvas.width, canvas.height] = [pixels, Math.round((pixels * height) / across)];
    g = canvas.getContext("2d");
    g.setTransform(pixels / across, 0, 0, pixels / across, 0, 0);
    g.clearRect(0, 0, across, height);
    g.font = "14px system-ui, sans-serif";
  }

  function stroke(points, colour, width, dash = []) {
    g.beginPath();
    points.forEach(([x, y]) => g.lineTo(x, y));
    Object.assign(g, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
    g.setLineDash(dash);
    g.stroke();
  }

  function box(x, y, width, height, colour) {
    g.fillStyle = colour;
    g.fillRect(x, y, width, height);
  }

  // Text that starts at x, is centred on it or ends at it, as `align` is 0, 0.5 or 1. It stays in the picture.
  function write(text, x, y, colour = COLOUR.ink, align = 0) {
    const width = Math.min(across / 2, g.measureText(text).width);
    g.fillStyle = colour;
    g.fillText(text, Math.max(2, Math.min(across - width - 2, x - align * width)), y, across / 2);
  }

  const inView = (x) => X(x) >= 0 && X(x) <= across;
  function detourY(route, x) {
    const { exitRamp, entranceRamp, rampLength } = data.detours[route];
    return between(laneY(ROWS - 1), serviceY(route), Math.min(x - exitRamp, entranceRamp - x) / Math.max(rampLength, TAPER));
  }

  function drawDetour({ name, exitRamp, entranceRamp, rampLength }, route) {
    const ramp = Math.max(rampLength, TAPER), below = serviceY(route) + 24, isAlone = data.detours.length === 1;
    const corners = [exitRamp, exitRamp + ramp, entranceRamp - ramp, entranceRamp];
    stroke(corners.map((x) => [X(x), detourY(route, x)]), COLOUR.asphalt, 16);
    if (isAlone && inView(exitRamp)) write("Exit ramp", X(exitRamp) - 10, BOTTOM + 32, COLOUR.ink, 1);
    if (isAlone && inView(entranceRamp)) write("Entrance ramp", X(entranceRamp), below);
    const [from, to] = [Math.max(0, X(corners[1])), Math.min(across, X(corners[2]))];
    if (to - from > 90) write(isAlone ? "Service road" : name, (from + to) / 2, below, COLOUR.ink, 0.5);
  }

  // The cones go out, or move to another lane, behind the last vehicle to pass before the closure began.
  function drawClosure(closure, time) {
    const before = data.closures.find((each) => each.end === closure.start && !each.full), since = time - closure.start;
    const end = Math.min(closure.length, before ? Infinity : since * data.freeSpeed), taper = Math.min(TAPER, end / 2);
    const edgeOf = ({ openLanes }) => TOP + LANE * (data.twoLane ? 1 : Math.max(0.2, ROWS - openLanes));
    const [kerb, edge] = [data.twoLane ? BOTTOM : TOP, edgeOf(closure)];
    const moved = before ? Math.max(taper, since * (before.openLanes > closure.openLanes ? before : closure).speed) : end;
    const rest = moved < end - taper
      ? [[X(moved), edge], [X(moved), edgeOf(before)], [X(end - taper), edgeOf(before)]]
      : [[X(end - taper), edge]];
    stroke([[X(0), kerb], [X(taper), edge], ...rest, [X(end), kerb]], COLOUR.cone, 3, [3, 5]);
    g.fillStyle = "rgba(230,159,0,0.45)";
    g.fill();
    const [from, to] = [Math.max(0, X(0)), Math.min(across, X(closure.length))];
    const lanes = ROWS - closure.openLanes > 1 ? ` of ${ROWS - closure.openLanes} lanes` : "";
    const label = `${distance(closure.length)}${lanes} closed, crew ${closure.crew}`;
    if (to <= from) return;
    if (data.twoLane) write(label, from - 40, TOP - 10, COLOUR.ink, 1);
    else write(label, from + 6, BOTTOM + 17);
  }

  // Barricades stand just past the last exit. Drivers are sent round as soon as they would meet the closure.
  function drawFullClosure({ length, crew }) {
    const barricade = X(data.exits.at(-1) + TAPER), [from, to] = [Math.max(0, barricade), Math.min(across, X(length))];
    box(X(0), TOP, X(length) - X(0), BOTTOM - TOP, "rgba(230,159,0,0.45)");
    stroke([[barricade, TOP - 3], [barricade, BOTTOM + 3]], "white", 6);
    stroke([[barricade, TOP - 3], [barricade, BOTTOM + 3]], "#c1121f", 6, [6, 6]);
    if (to > from) write(`Road closed, crew ${crew}`, from + 10, TOP - 10);
  }

  function drawPavement(closure, time) {
    data.detours.forEach(drawDetour);
    box(0, TOP, across, BOTTOM - TOP, COLOUR.asphalt);
    for (let row = 1; row < ROWS; row++) {
      const y = TOP + LANE * row;
      stroke([[0, y], [across, y]], data.twoLane ? "#F0E442" : "#8d9096", 1, data.twoLane ? [] : [10, 12]);
    }
    if (closure?.full) drawFullClosure(closure);
    else if (closure) drawClosure(closure, time);
    else if (inView(0)) write("All lanes open", X(0) + 6, data.twoLane ? TOP - 10 : BOTTOM + 17);
  }

  function drawAxis(left, right) {
    const rough = ((right - left) * 100) / across, power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((each) => each * power >= rough);
    stroke([[0, AXIS], [across, AXIS]], "#999", 1);
    for (let tick = Math.ceil(left / step); tick * step <= right; tick++) {
      const x = X(tick * step), label = String(Number((tick * step).toPrecision(6))).replace("-", "\u2212");
      stroke([[x, AXIS], [x, AXIS + 5]], "#999", 1);
      if (x > 16 && x < across - 16) write(label, x, AXIS + 19, COLOUR.ink, 0.5);
    }
    const origin = data.twoLane ? `the forward ${data.control.post}` : "the taper";
    write(`Distance past ${origin} (${data.unit}) \u2192`, across / 2, AXIS + 38, COLOUR.ink, 0.5);
  }

  // Inside a closure, the vehicles from a closed lane take the open ones in turn.
  function vehicleY({ index, x, along, lane, length, offRoad, route, openLanes = ROWS }, opposing, closure) {
    if (offRoad) return detourY(route, x);
    if (opposing) return laneY(0);
    const merged = lane < ROWS - openLanes ? ROWS - 1 - (Math.floor(index / ROWS) % openLanes) : lane;
    const [own, open] = data.twoLane ? [1, 0] : [lane, merged];
    return laneY(between(own, open, closure && length ? Math.min(along, length - along) / (0.8 * TAPER) : 0));
  }

  function drawVehicles(stream, vehicles, closure) {
    const length = Math.max(0.7, VEHICLE * scale), width = LANE * 0.4;
    for (const vehicle of vehicles) {
      const moving = vehicle.diverted ? COLOUR.diverted : stream.opposing ? COLOUR.opposing : COLOUR.moving;
      const [x, y] = [X(vehicle.x) - (stream.opposing ? 0 : length), vehicleY(vehicle, stream.opposing, closure)];
      if (x > -length && x < across) box(x, y - width / 2, length, width, vehicle.queued ? COLOUR.queued : moving);
    }
  }

  // Where a point so far before a direction's taper lies, and which way is upstream in the picture.
  const upstreamOf = (stream, reach, time) => (stream.opposing ? [farEnd(time) + reach, 1] : [-reach, -1]);

  // On a two-lane road, each direction's marks are on its own side of the road.
  const beside = (stream, gap) => (data.twoLane && !stream.opposing ? BOTTOM + gap : TOP - gap);

  function drawWaves(stream, time) {
    const [tail, wave] = [stream.tail(time), stream.recovery(time)];
    if (!tail) return;
    const head = wave || (closureAt(time)?.full ? -data.exits.at(-1) : 0);
    const [[back, way], [front]] = [tail, head].map((reach) => upstreamOf(stream, reach, time));
    box(X(back), beside(stream, 5) - 3, X(front) - X(back), 6, COLOUR.tail);
    const mark = (x, label, colour, gap, side) => {
      if (!inView(x)) return;
      stroke([[X(x), beside(stream, 0)], [X(x), beside(stream, gap - 9)]], colour, 2);
      write(label, X(x) - 8 * side, beside(stream, gap) + 5, colour, side < 0 ? 1 : 0);
    };
    const [high, low] = data.twoLane ? [80, 62] : [44, 22];
    mark(back, `Tail of the queue, ${distance(tail)}`, COLOUR.tail, high, way);
    if (wave) mark(front, way < 0 ? "\u2190 Recovery wave" : "Recovery wave \u2192", COLOUR.ink, low, -way);
  }

  function drawFlagger(stream, time) {
    const [at, way] = upstreamOf(stream, 0, time), x = X(at), y = beside(stream, 33), sign = stream.sign(time);
    const stop = sign === "STOP", corners = stop ? 8 : 4, radius = stop ? 20 : 23, person = x - 30 * way;
    stroke([[x, beside(stream, -LANE)], [x, beside(stream, 0)]], stop ? "white" : "transparent", 2);
    stroke([[x, beside(stream, 0)], [x, y]], COLOUR.ink, 2);
    stroke([[person - 4, y + 19], [person, y + 8], [person + 4, y + 19], [person, y + 8], [person, y - 2], [x, y + 4]], COLOUR.ink, 2);
    box(person - 4, y - 4, 8, 13, "#b5d900");
    g.beginPath();
    g.arc(person, y - 9, 4, 0, 2 * Math.PI);
    g.fillStyle = COLOUR.ink;
    g.fill();
    g.beginPath();
    for (let corner = 0; corner < corners; corner++) {
      const angle = (2 * Math.PI * (corner + (stop ? 0.5 : 0))) / corners;
      g.lineTo(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
    }
    g.fillStyle = stop ? "#c1121f" : "#ffa826";
    g.fill();
    g.save();
    Object.assign(g, { font: "bold 11px system-ui, sans-serif", textAlign: "center", fillStyle: stop ? "white" : "black" });
    g.fillText(sign, x, y + 4, 32);
    g.restore();
  }

  function drawSignal(stream, time) {
    const x = X(upstreamOf(stream, 0, time)[0]), y = beside(stream, 33), isGreen = stream.sign(time) === "green";
    const UNLIT = "#555", lamps = [isGreen ? UNLIT : "#ff3b30", UNLIT, isGreen ? "#2ee66b" : UNLIT];
    stroke([[x, beside(stream, -LANE)], [x, beside(stream, 0)]], isGreen ? "transparent" : "white", 2);
    stroke([[x, beside(stream, 0)], [x, y]], COLOUR.ink, 2);
    box(x - 9, y - 22, 18, 44, COLOUR.ink);
    lamps.forEach((colour, lamp) => {
      g.beginPath();
      g.arc(x, y + 14 * (lamp - 1), 6, 0, 2 * Math.PI);
      g.fillStyle = colour;
      g.fill();
    });
  }

  // It is drawn larger than life, just ahead of its platoon. At the far end it pulls aside and faces about.
  function drawPilotCar(time) {
    const [run] = traffic.map((stream) => stream.pilotRun(time)).filter(Boolean).sort((a, b) => b.start - a.start);
    if (!run) return;
    const way = run.opposing === run.hasArrived ? 1 : -1, length = Math.max(16, VEHICLE * scale), half = LANE * 0.3;
    const back = X(run.x) + 3 * way, nose = back + length * way, y = run.hasArrived ? TOP + LANE : laneY(0);
    const outline = [[back, y - half], [nose - 5 * way, y - half], [nose, y], [nose - 5 * way, y + half], [back, y + half]];
    stroke([...outline, outline[0]], COLOUR.ink, 2);
    g.fillStyle = COLOUR.pilot;
    g.fill();
    const pastFlagger = Math.max(back - 20, X(0) + 46);
    if (inView(run.x)) write(run.hasArrived ? "Pilot car turns round" : "Pilot car", pastFlagger, BOTTOM + 17);
  }

  // Draws the road between two positions, and returns the vehicles of each direction.
  function drawRoad(canvas, time, [left, right]) {
    const closure = closureAt(time), within = Math.max(-left, right, data.longestReach) + farEnd(time);
    pen(canvas, HEIGHT);
    [scale, X] = [across / (right - left), (x) => (x - left) * scale];
    drawPavement(closure, time);
    drawAxis(left, right);
    const shown = traffic.map((stream) => {
      const vehicles = stream.vehicles(time, within);
      drawVehicles(stream, vehicles, closure);
      drawWaves(stream, time);
      if (data.twoLane && closure) (data.control.kind === "signal" ? drawSignal : drawFlagger)(stream, time);
      return vehicles;
    });
    if (closure && data.control?.kind === "pilot-car") drawPilotCar(time);
    return shown;
  }

  function drawStrip(canvas) {
    const height = 44;
    pen(canvas, height);
    const step = data.duration / across;
    const narrowest = Math.max(...data.closures.map((each) => each.openLanes));
    for (const { start, end, openLanes, full } of data.closures) {
      const shade = full ? "rgba(90,90,90,0.3)" : `rgba(230,159,0,${0.25 * (1 + narrowest - openLanes)})`;
      box(start / step, 0, (end - start) / step - 1, height, shade);
    }
    for (let x = 0; x < across && data.longestReach; x++) {
      const reach = Math.max(...traffic.map((stream) => stream.longestTail(x * step, (x + 1) * step)));
      box(x, height, 1.2, ((2 - height) * reach) / data.longestReach, COLOUR.tail);
    }
  }

  return { drawRoad, drawStrip, closureAt, farEnd, distance };
}
