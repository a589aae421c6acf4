"""Makes every request to stop a KeyboardInterrupt, so that one path cleans up after them all."""

import _signal as signal  # type: ignore[import-not-found]  # `signal` spends a millisecond on its enums.
import _thread
import sys

received: list[int] = []  # Noted, since code on the way out may wrap the exception or swallow it.
_raising = True


def listen() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, _stop)
    sys.unraisablehook = _on_unraisable


def hold() -> None:
    """From here on, a signal is added to `received` and raises nothing, so that clean-up can finish."""
    global _raising
    _raising = False


def _stop(number: int, _: object) -> None:
    received.append(number)
    if _raising:
        raise KeyboardInterrupt


def _on_unraisable(fault: "sys.UnraisableHookArgs") -> None:
    """A finalizer cannot pass an exception on. Python would print a traceback, and carry on."""
    if fault.exc_type is KeyboardInterrupt:
        # From another thread, so that it arrives once this hook has returned.
        _thread.start_new_thread(_thread.interrupt_main, (signal.SIGINT,))
    elif fault.exc_type is not MemoryError:
        sys.__unraisablehook__(fault)
