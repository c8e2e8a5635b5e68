// The replay's controls: the clock, the stretch of road in view, and the line that says what is happening.
function replay(root, data) {
  const part = (name) => root.querySelector(`[data-part=${name}]`);
  const [canvas, scrubber, play, view] = ["road", "scrubber", "play", "view"].map(part);
  const traffic = replayTraffic(data), road = replayRoad(data, traffic);
  const CLOSE_UP = 70 * data.jamSpacing;
  let [time, playing, before, request] = [data.opening, false, 0, 0];
  let [zoom, shift] = [1, 0];

  // Each view gives the first and last positions that it shows.
  const padded = (left, right) => [left - (right - left) * 0.12, right + (right - left) * 0.12];
  const around = (x) => [x - CLOSE_UP / 2, x + CLOSE_UP / 2];
  const upstream = Math.max(data.longestReach, -(data.exits[0] ?? 0), CLOSE_UP / (data.twoLane ? 8 : 2));
  const VIEWS = {
    queue: () => padded(-upstream, data.twoLane || !data.longestReach ? road.farEnd(time) + upstream : upstream / 3),
    taper: () => around(-CLOSE_UP / 8),
    tail: () => around(-traffic[0].tail(time)),
    road: () => padded(-upstream, Math.max(data.entranceRamp, road.farEnd(time) + (data.twoLane ? upstream : 0))),
  };
  function stretch() {
    const [left, right] = VIEWS[view.value](), middle = (left + right) / 2 + shift, half = (right - left) / 2 / zoom;
    return [middle - half, middle + half];
  }

  function describe(stream, vehicles) {
    const count = (test) => vehicles.filter(test).length, tail = stream.tail(time);
    const facts = [`${count((each) => each.queued)} queued`];
    data.detours.forEach(({ name }, route) => {
      facts.push(`${count((each) => each.offRoad && each.route === route)} on ${data.detours.length > 1 ? name : "the detour"}`);
    });
    if (!data.twoLane) return [...facts, ...(tail ? [`tail ${road.distance(tail)} before the taper`] : [])].join(", ");
    if (road.closureAt(time)) facts.unshift(stream.sign(time));
    return `${stream.opposing ? "Opposing" : "Forward"}: ${facts.join(", ")}.`;
  }

  function draw() {
    const vehicles = road.drawRoad(canvas, time, stretch()), clock = data.clock + time;
    part("clock").textContent = `${data.days[Math.floor(clock / 86400)]} ${new Date(clock * 1000).toISOString().slice(11, 19)}`;
    part("status").textContent = traffic.map((stream, index) => describe(stream, vehicles[index])).join(" ");
    play.textContent = playing ? "Pause" : "Play";
    scrubber.value = time;
  }

  function tick(now) {
    time = Math.min(data.duration, time + Math.min(0.1, Math.max(0, now - before) / 1000) * part("speed").value);
    [before, playing] = [now, time < data.duration];
    draw();
    if (playing) request = requestAnimationFrame(tick);
  }

  const redrawing = (change) => (event) => { change(event); draw(); };
  Object.assign(scrubber, { max: data.duration, oninput: redrawing(() => (time = Number(scrubber.value))) });
  view.onchange = redrawing(() => ([zoom, shift] = [1, 0]));
  part("closer").onclick = redrawing(() => (zoom = Math.min(64, zoom * 2)));
  part("further").onclick = redrawing(() => (zoom = Math.max(1 / 16, zoom / 2)));
  canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
  canvas.onpointermove = (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    const [left, right] = stretch();
    shift -= (event.movementX * (right - left)) / canvas.clientWidth;
    draw();
  };
  play.onclick = redrawing(() => {
    cancelAnimationFrame(request);
    [playing, before, time] = [!playing, performance.now(), time < data.duration ? time : 0];
    if (playing) request = requestAnimationFrame(tick);
  });
  new ResizeObserver(redrawing(() => road.drawStrip(part("strip")))).observe(root);
}
