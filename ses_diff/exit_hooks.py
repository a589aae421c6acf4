"""What must still be done when a command ends through os._exit, which runs no `atexit` hook."""

TYPE_CHECKING = False  # The commands load this module before they answer Ctrl-C, so it imports nothing.
if TYPE_CHECKING:
    from collections.abc import Callable

_hooks: "list[Callable[[], None]]" = []


def register(hook: "Callable[[], None]") -> None:
    _hooks.append(hook)


def run() -> None:
    for hook in _hooks:
        hook()
