import signal
import time

import pytest

from wzsim.support.interrupts import holding_interrupts, safe_interrupts, stop_signals

needs_sighup = pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no SIGHUP")


@pytest.fixture(autouse=True)
def default_signals():
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    before = {number: signal.signal(number, signal.SIG_DFL) for number in numbers}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@needs_sighup
def test_the_first_signal_interrupts_and_a_second_spares_the_clean_up():
    with stop_signals() as stop:
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGHUP)
    assert stop.signal == signal.SIGTERM
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


@needs_sighup
def test_nohup_is_respected():
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with stop_signals() as stop:
        signal.raise_signal(signal.SIGHUP)
    assert stop.signal is None and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN


@pytest.mark.parametrize("guard", [holding_interrupts, safe_interrupts])
def test_an_interrupt_waits_for_a_safe_moment(guard):
    steps = []
    with pytest.raises(KeyboardInterrupt), guard():
        signal.raise_signal(signal.SIGTERM)
        time.sleep(0.01)
        steps.append("finished")
    assert steps == ["finished"]
