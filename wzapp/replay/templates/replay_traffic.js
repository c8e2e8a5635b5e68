// Where each vehicle is at a given time, by the rule in wzapp/replay/queue.py.
// Times are seconds from the replay's start. Positions are lengths past the forward taper.
const between = (a, b, share) => a + (b - a) * Math.min(1, Math.max(0, share));

// The first of the indices from 0 to count - 1 that passes a test which all later ones pass too, or count.
function firstWhere(count, passes) {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) high = middle; else low = middle + 1;
  }
  return low;
}

function replayTraffic(data) {
  const QUEUED = 0.5; // A vehicle below this share of the free speed is drawn as queued.
  const GLANCE = 1.5; // Its speed is measured over so many seconds before and after.
  const MAINLINE = -1; // Its place among the routes.
  const LANE_CHANGE = 8 * data.jamSpacing;

  function column(text, scale = data.ticks) {
    let sum = 0;
    return Float64Array.from(text ? text.split(",") : [], (step) => (sum += Number(step)) / scale);
  }

  // Vehicles that pass one point in order. Positions are measured from that point.
  function queueOf({ spacing, speed, stops, ...columns }) {
    const [slot, free, held] = [columns.slot, columns.free, columns.held].map((text) => column(text));
    const count = slot.length, due = (i) => free[i] + slot[i], passed = (i) => held[i] + slot[i];
    const leaves = (i, place) => Math.max(free[i], held[i - place] ?? free[i]) + slot[i] - (place * spacing) / speed;
    function position(i, time) {
      if (time >= passed(i)) return (time - passed(i)) * speed;
      const behind = firstWhere(i + 1, (place) => leaves(i, place) <= time), left = leaves(i, behind);
      if (time < left) return (time - due(i)) * speed;
      const pace = stops ? spacing / speed : leaves(i, behind - 1) - left;
      return -spacing * between(behind, behind - 1, (time - left) / pace);
    }
    const queued = (i, time) => time < passed(i) && held[i] > free[i] + 0.5
      && position(i, time + GLANCE) - position(i, time - GLANCE) < 2 * GLANCE * QUEUED * speed;
    return { count, speed, due, passed, position, queued, waited: (i) => held[i] > free[i] };
  }

  function streamOf(stream) {
    const taper = queueOf(stream.atTaper);
    const [inside, onward, origin] = [column(stream.inside), column(stream.onward), column(stream.origin, data.steps)];
    const exits = stream.atExits.map((each, exit) => ({ at: data.exits[exit], queue: queueOf(each) }));
    const detours = stream.onDetours.map((each, route) => ({
      ...data.detours[route], ramp: queueOf(each.onRamp), serviceRoad: column(each.serviceRoad), taken: column(each.vehicles, 1),
    }));
    const [tailTimes, reaches] = [column(stream.tail.times), column(stream.tail.reaches, data.steps)];
    const [first, firstAt] = exits.length ? [exits[0].queue, exits[0].at] : [taper, 0];
    const outside = data.lanes - 1;

    // Each vehicle's route, its rank on that route and at each exit that it comes to, and when it rejoins.
    const [routes, ranks] = [new Int8Array(first.count).fill(MAINLINE), new Uint32Array(first.count)];
    const counts = new Map();
    detours.forEach(({ taken }, route) => taken.forEach((i) => (routes[i] = route)));
    routes.forEach((route, i) => counts.set(route, (ranks[i] = counts.get(route) ?? 0) + 1));
    const leavesAt = (i) => detours[routes[i]]?.exitRamp ?? Infinity;
    for (const exit of exits) {
      let count = 0;
      exit.ranks = ranks.map((_, i) => (leavesAt(i) >= exit.at ? count++ : 0));
    }
    function rejoins(i) {
      const [rank, detour] = [ranks[i], detours[routes[i]]];
      return detour ? detour.ramp.passed(rank) + detour.serviceRoad[rank] : taper.passed(rank) + inside[rank] + Math.max(0, onward[rank]);
    }
    const longestTrip = ranks.reduce((most, _, i) => Math.max(most, rejoins(i) - first.due(i)), 0);

    // A vehicle that has yet to pass its own exit, or one at which it is held up. Otherwise undefined.
    function beforeExit(i, time, laneAtExit) {
      for (const { at, queue, ranks: { [i]: rank } } of exits) {
        if (at > leavesAt(i) || time >= queue.passed(rank) || !(at === leavesAt(i) || queue.waited(rank))) continue;
        const x = queue.position(rank, time);
        return { x: x + at, lane: between(laneAtExit, rank % data.lanes, -x / LANE_CHANGE), queued: queue.queued(rank, time) };
      }
    }

    // A vehicle keeps the speed and the lanes of the closure that was up when it passed the taper.
    const firsts = stream.firstInClosure;
    const closureOf = (rank) => data.closures[firstWhere(firsts.length, (at) => firsts[at] > rank) - 1];

    function mainlineVehicle(i, time) {
      const rank = ranks[i], { speed, openLanes } = closureOf(rank);
      return Object.assign(onMainline(i, time, speed), { openLanes });
    }

    function onMainline(i, time, closureSpeed) {
      const rank = ranks[i], lane = rank % data.lanes, length = inside[rank] * closureSpeed;
      const since = time - taper.passed(rank), beyond = since - inside[rank], rest = data.entranceRamp - length;
      const held = beforeExit(i, time, lane);
      if (held) return held;
      if (since < 0) return { x: taper.position(rank, time), lane, length, queued: taper.queued(rank, time) };
      if (beyond < 0) return { x: since * closureSpeed, lane, length };
      if (rest <= 0 || onward[rank] <= 0) return { x: length + beyond * data.freeSpeed, lane, length };
      const x = between(length, data.entranceRamp, beyond / onward[rank]);
      return { x: x + Math.max(0, beyond - onward[rank]) * data.freeSpeed, lane, length };
    }

    function divertedVehicle(i, time) {
      const { exitRamp, entranceRamp, rampLength, ramp } = detours[routes[i]], coming = beforeExit(i, time, outside);
      if (coming) return coming;
      if (time >= rejoins(i)) return { x: entranceRamp + (time - rejoins(i)) * data.freeSpeed, lane: outside };
      const rank = ranks[i], rampEnd = exitRamp + rampLength, atEnd = time - rampLength / ramp.speed;
      const since = atEnd - ramp.passed(rank);
      if (since >= 0) return { x: between(rampEnd, entranceRamp, since / (since + rejoins(i) - time)), offRoad: true };
      return { x: Math.max(exitRamp, rampEnd + ramp.position(rank, atEnd)), offRoad: true, queued: ramp.queued(rank, atEnd) };
    }

    // The vehicles that may be within a distance of the project.
    function vehicles(time, distance) {
      const margin = (distance + Math.abs(firstAt)) / data.freeSpeed, found = [];
      const stop = firstWhere(first.count, (i) => first.due(i) > time + margin);
      for (let i = firstWhere(first.count, (i) => first.due(i) > time - longestTrip - margin); i < stop; i++) {
        const route = routes[i], diverted = route !== MAINLINE;
        const vehicle = diverted ? divertedVehicle(i, time) : mainlineVehicle(i, time);
        Object.assign(vehicle, { index: i, route, diverted, queued: Boolean(vehicle.queued), along: vehicle.x });
        if (stream.opposing) vehicle.x = origin[i] - vehicle.x;
        found.push(vehicle);
      }
      return found;
    }

    // How far before this direction's taper the tail is. It is 0 where there is no queue.
    function tail(time) {
      const next = firstWhere(tailTimes.length, (at) => tailTimes[at] > time);
      if (next === 0 || next === tailTimes.length) return 0;
      return between(reaches[next - 1], reaches[next], (time - tailTimes[next - 1]) / (tailTimes[next] - tailTimes[next - 1]));
    }

    const during = (spans, time) => {
      const span = spans[firstWhere(spans.length, (at) => spans[at][0] > time) - 1];
      return span && time < span[1] ? span : undefined;
    };
    function recovery(time) {
      const wave = during(stream.recoveries, time);
      return wave ? Math.min(tail(time), between(wave[3], wave[2], (time - wave[0]) / (wave[1] - wave[0]))) : 0;
    }

    const longestTail = (from, to) => reaches
      .subarray(...[from, to].map((time) => firstWhere(tailTimes.length, (at) => tailTimes[at] > time)))
      .reduce((most, reach) => Math.max(most, reach), tail(from));

    const turns = data.control?.turns[Number(stream.opposing)];
    function sign(time) {
      if (data.control.kind === "signal") return during(turns, time) ? "green" : "red";
      return during(stream.turns, time) ? "SLOW" : "STOP";
    }

    // The pilot car's latest run in this direction: when it began, where the car is, and whether it has arrived.
    function pilotRun(time) {
      const run = turns[firstWhere(turns.length, (at) => turns[at][0] > time) - 1];
      if (!run) return undefined;
      const [start, end, length] = run, along = between(0, length, (time - start) / (end - start || 1));
      return { start, opposing: stream.opposing, x: stream.opposing ? length - along : along, hasArrived: time >= end };
    }
    return { opposing: stream.opposing, vehicles, tail, longestTail, recovery, sign, pilotRun };
  }

  return data.streams.map(streamOf);
}
