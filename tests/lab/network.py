"""Network namespaces, joined by veth pairs. They have no names: each lasts as long as a process of the test's own."""

import contextlib
import ctypes
import functools
import os
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from servers import inside, program

CLONE_NEWNET = 0x40000000


@functools.cache
def _refusal():
    script = "ip link add name one type veth peer name two && ip link add name bridge type bridge"
    environment = {**os.environ, "PATH": os.environ.get("PATH", "") + ":/usr/sbin:/sbin"}
    program("ip", "iproute2")
    trial = subprocess.run([program("unshare", "util-linux"), "--net", "--mount", "sh", "-c", script],
                           capture_output=True, text=True, env=environment)
    return trial.stderr.strip() if trial.returncode else None


def require_namespaces():
    if _refusal() is not None:
        pytest.skip(f"network namespaces are not allowed here; run as root to include this test ({_refusal()})")


def wait_for(condition, what, seconds=60):
    """Gives the first true value of `condition`. `what` is a text, or a function that gives one."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what() if callable(what) else what}"
        time.sleep(0.02)
    return value


@contextlib.contextmanager
def running(command, **options):
    """A process that is ended on the way out."""
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Host:
    def __init__(self, pid):
        self.pid = pid
        self.namespace = f"/proc/{pid}/ns/net"
        self.prefix = inside(self.namespace)

    def ip(self, *commands):
        subprocess.run([*self.prefix, program("ip", "iproute2"), "-batch", "-"], input="\n".join(commands), text=True,
                       check=True)

    def run(self, *command, **options):
        return subprocess.run([*self.prefix, *map(str, command)], check=True, timeout=60, **options)

    def connect(self, name, peer, peer_name):
        self.ip(f"link add name {name} type veth peer name {peer_name} netns {peer.pid}", f"link set dev {name} up")
        peer.ip(f"link set dev {peer_name} up")

    def start(self, *command):
        """A context manager for a process whose standard error can be read."""
        return running([*self.prefix, *command], stderr=subprocess.PIPE, text=True)

    def await_link(self, name):
        """The kernel passes packets on a new link only once it has noticed the carrier."""
        show = [program("ip", "iproute2"), "-brief", "link", "show", "dev", name]
        wait_for(lambda: b" UP " in self.run(*show, capture_output=True).stdout, f"{name} to come up")

    def send(self, link, frames):
        """Puts Ethernet frames on one of the host's links."""
        self.send_each((link, frame) for frame in frames)

    def send_each(self, links_and_frames):
        def enter_and_send():
            with open(self.namespace) as namespace:
                assert ctypes.CDLL(None).setns(namespace.fileno(), CLONE_NEWNET) == 0
            with socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as raw:
                for link, frame in links_and_frames:
                    raw.sendto(frame, (link, 0))

        # A namespace belongs to a thread, so this one stays where it is.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(enter_and_send).result()


@contextlib.contextmanager
def host():
    """A new namespace. It has no IPv6, so that no packet crosses a link unless the test sends it."""
    require_namespaces()
    script = "f=/proc/sys/net/ipv6/conf/default/disable_ipv6; [ ! -w $f ] || echo 1 >$f; echo; read -r _"
    with running(["unshare", "--net", "sh", "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()
        made = Host(holder.pid)
        made.ip("link set dev lo up")
        yield made
