"""Runs the commands in forks of one process that has imported them, which saves most of their start-up.

launcher.c sends its three standard streams. The fork takes those, and the launcher's arguments, environment
and working folder. A launcher that differs from this process in any other way is declined, and runs the
installed command: one on a terminal, under a limit, or with a variable that Python reads as it starts.

Usage: fork_server.py LISTENING_DESCRIPTOR. It ends when its standard input does.
"""

import gc
import os
import pkgutil
import select
import signal
import socket
import struct
import sys
from importlib import import_module

import ses_diff
from ses_diff.cli import main

READ_AT_START = (b"PYTHON", b"LC_", b"LANG", b"LOCPATH", b"TZ", b"LD_", b"SES_DIFF_PURE")
INHERITED = (b"Umask", b"Uid", b"Gid", b"SigBlk", b"CapEff", b"Cpus_allowed")
LATE_IMPORTS = "chardet", "email.parser", "regex", "rich.cells", "tomllib", "tree_sitter", "yaml"
STOP_SIGNALS = sum(1 << number - 1 for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM))


def read(pid, name):
    with open(f"/proc/{pid}/{name}", "rb", buffering=0) as file:
        return file.readall()


def environment_of(pid):
    return dict(entry.partition(b"=")[::2] for entry in read(pid, "environ").split(b"\0")[:-1])


def conditions_of(pid):
    """What a process starts with, and a fork does not take from its launcher."""
    status = dict(line.split(b":", 1) for line in read(pid, "status").splitlines())
    return (
        {name: value for name, value in environment_of(pid).items() if name.startswith(READ_AT_START)},
        [status.get(name) for name in INHERITED],
        int(status.get(b"SigIgn", b"0"), 16) & STOP_SIGNALS,
        read(pid, "limits"),
        os.getpgid(pid),
    )


def can_stand_in(launcher, streams, own_conditions):
    try:
        has_other_descriptors = len(os.listdir(f"/proc/{launcher}/fd")) != 4
        is_alike = conditions_of(launcher) == own_conditions
    except OSError:
        return False
    return is_alike and not has_other_descriptors and not any(map(os.isatty, streams))


def become_command(launcher, streams):
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        os.dup2(streams[number], number)
        like = getattr(sys, name)
        mode, buffering = "w" if number else "r", 1 if name == "stderr" else -1
        stream = open(number, mode, buffering, like.encoding, like.errors, "\n", closefd=False)  # noqa: SIM115
        setattr(sys, name, stream)
    os.closerange(3, 1024)
    os.chdir(f"/proc/{launcher}/cwd")
    environment = environment_of(launcher)
    for name in os.environb.keys() - environment.keys():
        del os.environb[name]
    os.environb.update(environment.items() - os.environb.items())
    path, *arguments = map(os.fsdecode, read(launcher, "cmdline").split(b"\0")[:-1])
    program = os.path.basename(path)
    sys.argv = [os.path.join(os.path.dirname(sys.executable), program), *arguments]
    getattr(main, program.replace("-", "_"))()


def start(connection, own_conditions):
    """The fork's process ID, or None if the launcher is declined."""
    streams = socket.recv_fds(connection, 1, 3)[1]
    launcher = struct.unpack("3i", connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0]
    try:
        if len(streams) != 3 or not can_stand_in(launcher, streams, own_conditions):
            return None
        tell(connection, b"\1")
        if pid := os.fork():
            return pid
        try:
            become_command(launcher, streams)
        except BaseException:
            sys.excepthook(*sys.exc_info())
        os._exit(126)
    finally:
        for stream in streams:
            os.close(stream)


def tell(connection, data):
    try:
        connection.sendall(data)
    except ConnectionError:  # The launcher was killed.
        return


def serve(listener):
    own_conditions = conditions_of(os.getpid())
    child_ended, waker = socket.socketpair()
    waker.setblocking(False)
    signal.set_wakeup_fd(waker.fileno())
    signal.signal(signal.SIGCHLD, lambda *_: None)
    running = {}
    while True:
        ready = select.select([0, listener, child_ended, *running.values()], [], [])[0]
        if child_ended in ready:
            child_ended.recv(4096)
        for pid, connection in list(running.items()):
            is_abandoned = connection in ready or 0 in ready
            if is_abandoned:
                os.kill(pid, signal.SIGKILL)
            ended, status = os.waitpid(pid, 0 if is_abandoned else os.WNOHANG)
            if ended:
                with running.pop(pid):
                    tell(connection, struct.pack("i", status))
        if 0 in ready:
            return
        if listener in ready:
            connection = listener.accept()[0]
            if pid := start(connection, own_conditions):
                running[pid] = connection
            else:
                connection.close()


if __name__ == "__main__":
    for module in pkgutil.walk_packages(ses_diff.__path__, "ses_diff."):
        if not module.name.rpartition(".")[2].startswith("_"):
            import_module(module.name)
    for name in LATE_IMPORTS:
        import_module(name)
    import_module("ses_diff.renderers.html")._template()
    gc.freeze()  # A collection in a fork would otherwise copy every page.
    serve(socket.socket(fileno=int(sys.argv[1])))
