"""Drivers who choose among one or two detours, in SUMO, in UXsim and in wzsim.

The closure and the methods are those of `roads`. Their drivers take the route whose links' current times
add up to least. Detours have one lane and are driven at 60 km/h.

- **One detour** of 5 km leaves 1 km before the taper. The peak is 2,200 vph.
- **Two detours:** one of 6.5 km leaves at 2 km, and one of 4.5 km at 1 km. A signal lets 360 vph off the
  second, which is its `capacity` in wzsim. The peak is 2,400 vph.

The *queue from the taper* is the furthest reach of unbroken slow traffic, in cells of 100 m. Shares are of
all vehicles. The second table changes what their drivers know, on the road with one detour. In UXsim the
times are renewed every so often, and in the first table every 10 s. In SUMO they are averaged over that
long, in the first table over 3 minutes, and drivers reroute every 10 s.

Their slow traffic reaches further back than wzsim's for three reasons.

- **Most of it is not the closure's queue.** It lies at or behind the exit, with free road between it and
  that queue. When all drivers divert at once, they jam a ramp of one lane, and even single vehicles slow
  down there. In wzsim, nobody slows to leave, and a driver who finds the ramp full drives on.
- **Their news lags, so they divert in surges.** Old speeds do that, and so does the mean speed of a long
  link, which stays low until its queue has all but gone. With fresh speeds on short links, UXsim's queue is
  close to wzsim's. `drivers.news_delay` gives wzsim's drivers such a lag, which lengthens the queue but
  does not close the gap in delay.
- **SUMO's queue is longer even with no detour,** as `roads` shows.
"""

from benchmarks.roads.choices import main

__all__ = ["main"]
