// Draws recorded trips on a plan of the road. Times are seconds from the replay's start.
function replay(root, data) {
  const floats = (text) => new Float32Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  const [ramp, entry, exit, rejoin] = [data.ramp, data.entry, data.exit, data.rejoin].map(floats);
  const part = (name) => root.querySelector(`[data-part=${name}]`);
  const [road, strip, scrubber, play] = ["road", "strip", "scrubber", "play"].map(part);
  const COLOUR = { moving: "#8fd0f7", queued: "#ff8a3d", diverted: "#35d6a4", cone: "#E69F00", asphalt: "#41454b" };

  // The plan is not to scale: the approach is stretched so that the queue can be seen.
  const WIDTH = 1000, HEIGHT = 230, RAMP = 130, TAPER = 590, REOPEN = 850, MERGE = 950, TOP = 46, SERVICE = 190;
  const LANE = Math.min(24, 84 / data.lanes), BOTTOM = TOP + LANE * data.lanes;
  const approach = data.detour ? Math.max(data.approach, 10) : 50; // from RAMP to TAPER
  const pace = (TAPER - RAMP) / approach;
  const lead = TAPER / pace;
  const longestTrip = rejoin.reduce((a, b) => Math.max(a, b), 0) + 20;
  const laneY = (lane) => TOP + LANE * (lane + 0.5);
  const between = (a, b, share) => a + (b - a) * Math.min(1, Math.max(0, share));

  const firstAfter = (times, time) => {
    let [low, high] = [0, times.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (times[middle] <= time) low = middle + 1; else high = middle;
    }
    return low;
  };
  const stayed = Array.from(ramp.keys()).filter((i) => !Number.isNaN(entry[i]));
  const arrivals = stayed.map((i) => ramp[i] + data.approach), entries = stayed.map((i) => ramp[i] + entry[i]);
  const queueAt = (time) => Math.max(0, firstAfter(arrivals, time) - firstAfter(entries, time + 0.05));
  const queues = Array.from({ length: WIDTH }, (_, x) => queueAt((data.duration * x) / WIDTH));
  const longest = Math.max(1, ...queues);
  const spacing = Math.min(14, (0.8 * (TAPER - (data.detour && longest < 150 ? RAMP : 0)) * data.lanes) / longest);

  function pen(canvas, height) {
    const pixels = Math.round((canvas.clientWidth || WIDTH) * Math.max(2, devicePixelRatio));
    if (canvas.width !== pixels) [canvas.width, canvas.height] = [pixels, Math.round((pixels * height) / WIDTH)];
    const context = canvas.getContext("2d");
    context.setTransform(pixels / WIDTH, 0, 0, pixels / WIDTH, 0, 0);
    context.clearRect(0, 0, WIDTH, height);
    context.font = "14px system-ui, sans-serif";
    return context;
  }

  function stroke(g, points, colour, width, dash = []) {
    g.beginPath();
    points.forEach(([x, y]) => g.lineTo(x, y));
    Object.assign(g, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
    g.setLineDash(dash);
    g.stroke();
  }

  const detour = [[RAMP, BOTTOM - LANE / 2], [RAMP + 90, SERVICE], [MERGE - 80, SERVICE], [MERGE, BOTTOM - LANE / 2]];
  function onDetour(share) {
    const x = between(RAMP, MERGE, share), leg = x < detour[1][0] ? 0 : x < detour[2][0] ? 1 : 2;
    const [[x0, y0], [x1, y1]] = detour.slice(leg, leg + 2);
    return [x, between(y0, y1, (x - x0) / (x1 - x0))];
  }

  function drawRoad(g, closure) {
    g.fillStyle = "#222";
    if (data.detour) {
      stroke(g, detour, COLOUR.asphalt, 20);
      g.fillText("Exit ramp", RAMP - 40, SERVICE - 25);
      g.fillText("Service road", WIDTH / 2, SERVICE + 28);
    }
    g.fillText("Mainline \u2192", 4, TOP - 10);
    g.fillText(closure ? `Lane closed, crew ${closure.crew}` : "All lanes open", TAPER, TOP - 10, WIDTH - TAPER);
    g.fillStyle = COLOUR.asphalt;
    g.fillRect(0, TOP, WIDTH, BOTTOM - TOP);
    for (let lane = 1; lane < data.lanes; lane++) {
      stroke(g, [[0, TOP + LANE * lane], [WIDTH, TOP + LANE * lane]], "#c9c9c9", 1, [10, 12]);
    }
    if (closure) {
      const edge = TOP + LANE * (data.lanes - data.openLanes);
      stroke(g, [[TAPER, TOP], [TAPER + 36, edge], [REOPEN - 14, edge], [REOPEN, TOP]], COLOUR.cone, 4, [4, 6]);
      g.fillStyle = "rgba(230,159,0,0.45)";
      g.fill();
    }
  }

  function drawVehicles(g, time, closure) {
    const car = (x, y, colour, length = 10) => {
      g.fillStyle = colour;
      g.fillRect(x - length, y - LANE * 0.17, length, LANE * 0.34);
    };
    let [waiting, onService, passed] = [0, 0, 0];
    const first = firstAfter(ramp, time - longestTrip), stop = firstAfter(ramp, time + lead);
    let rank = firstAfter(stayed, first - 1);
    for (let i = first; i < stop; i++) {
      const age = time - ramp[i], free = TAPER + (age - data.approach) * pace;
      const beyond = MERGE + (age - rejoin[i]) * 3;
      if (Number.isNaN(entry[i])) {
        if (age < 0) car(free, laneY(data.lanes - 1), COLOUR.diverted);
        else if (age < rejoin[i]) car(...onDetour(age / rejoin[i]), COLOUR.diverted, 6), onService++;
        else car(beyond, laneY(data.lanes - 1), COLOUR.diverted, 6);
        continue;
      }
      const lane = rank++ % data.lanes;
      if (age < entry[i]) { // before the taper: at speed, or at its place in the queue
        const place = TAPER - (passed++ / data.lanes) * spacing, queued = free >= place && entry[i] > data.approach + 1;
        waiting += age >= data.approach;
        car(Math.min(free, place), laneY(lane), queued ? COLOUR.queued : COLOUR.moving, queued ? Math.min(10, spacing * 0.8) : 10);
        continue;
      }
      const through = exit[i] > entry[i] + 0.5 ? exit[i] : between(entry[i], rejoin[i], 0.72);
      const x = age < through ? between(TAPER, REOPEN, (age - entry[i]) / (through - entry[i]))
        : age < rejoin[i] ? between(REOPEN, MERGE, (age - through) / (rejoin[i] - through)) : beyond;
      const open = Math.max(lane, data.lanes - 1 - (lane % data.openLanes));
      const squeeze = closure ? Math.min((x - TAPER) / 24, (REOPEN + 30 - x) / 30) : 0;
      car(x, between(laneY(lane), laneY(open), squeeze), COLOUR.moving, x < REOPEN ? 2.5 : 1.2);
    }
    return { waiting, onService };
  }

  function drawStrip() {
    const g = pen(strip, 44), x = (time) => (WIDTH * time) / data.duration;
    g.fillStyle = "rgba(230,159,0,0.25)";
    data.closures.forEach((each) => g.fillRect(x(each.start), 0, x(each.end) - x(each.start) - 1, 44));
    g.fillStyle = "#D55E00";
    queues.forEach((queue, at) => g.fillRect(at, 44, 1.2, (-42 * queue) / longest));
  }

  let [time, playing, before] = [data.opening, false, 0];
  function draw() {
    const closure = data.closures.find((each) => each.start <= time && time < each.end), g = pen(road, HEIGHT - 80 * !data.detour);
    drawRoad(g, closure);
    const { waiting, onService } = drawVehicles(g, time, closure), clock = data.clock + time;
    part("clock").textContent = `${data.days[Math.floor(clock / 86400)]} ${new Date(clock * 1000).toISOString().slice(11, 19)}`;
    part("status").textContent = `${waiting} queued` + (data.detour ? `, ${onService} on the detour` : "");
    play.textContent = playing ? "Pause" : "Play";
    scrubber.value = time;
  }

  let request = 0;
  function tick(now) {
    time = Math.min(data.duration, time + Math.min(0.1, Math.max(0, now - before) / 1000) * part("speed").value);
    [before, playing] = [now, time < data.duration];
    draw();
    if (playing) request = requestAnimationFrame(tick);
  }

  Object.assign(scrubber, { max: data.duration, oninput: () => { time = Number(scrubber.value); draw(); } });
  play.onclick = () => {
    cancelAnimationFrame(request);
    [playing, before, time] = [!playing, performance.now(), time < data.duration ? time : 0];
    if (playing) request = requestAnimationFrame(tick);
    draw();
  };
  new ResizeObserver(() => { drawStrip(); draw(); }).observe(root);
}
