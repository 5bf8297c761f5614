"""A running `namesake capture`, and what the tests send to it."""

import contextlib
import signal
import socket
import struct
import subprocess
import tempfile
from pathlib import Path

import dns.message
import dns.rcode
import dns.rrset

from lab.network import running, wait_for


class Sensor:
    def __init__(self, namesake, process, db, log):
        self.namesake, self.process, self.db, self.path = namesake, process, db, log

    def log(self):
        return self.path.read_text()

    def lines(self, text):
        return [line for line in self.log().splitlines() if text in line]

    def await_line(self, text, count=1):
        def logged():
            assert self.process.poll() is None, self.log()
            return len(self.lines(text)) >= count

        wait_for(logged, lambda: f'"{text}" in the log:\n{self.log()}')

    def report(self):
        return self.namesake.report(self.db)

    def await_total(self, key, count):
        wait_for(lambda: self.report()["totals"][key] >= count, lambda: f"{count} {key}; the log:\n{self.log()}")

    def stop(self, status=0):
        self.process.send_signal(signal.SIGTERM)
        assert self.process.wait(60) == status, self.log()


@contextlib.contextmanager
def sensor(namesake, db, *flags, prefix=(), program=None):
    """Gives the sensor once it listens. It flushes five times a second, unless `flags` say otherwise."""
    command = [*prefix, program or namesake.path, "capture", "--db", db, "--flush", "200ms", *flags]
    with tempfile.NamedTemporaryFile(prefix="sensor-") as log, \
            running(command, stdin=subprocess.DEVNULL, stderr=log) as process:
        started = Sensor(namesake, process, db, Path(log.name))
        started.await_line("listening on")
        yield started


def exchange(name, answer=None, number=1):
    """A query and its response. Without an answer, the name does not exist."""
    query = dns.message.make_query(name, "A", id=number % 65536)
    response = dns.message.make_response(query, recursion_available=True)
    if answer:
        response.answer.append(dns.rrset.from_text(name + ".", 60, "IN", "A", answer))
    else:
        response.set_rcode(dns.rcode.NXDOMAIN)
    return query.to_wire(), response.to_wire()


def ethernet(payload, *tags):
    return bytes.fromhex("020000000001 020000000002") + b"".join(struct.pack("!HH", 0x8100, tag) for tag in tags) + \
        b"\x08\x00" + payload


def ipv4(source, destination, payload, protocol=17, fragment=0):
    return struct.pack("!BBHHHBBH4s4s", 0x45, 0, 20 + len(payload), 7, fragment, 64, protocol, 0,
                       socket.inet_aton(source), socket.inet_aton(destination)) + payload


def udp(source, destination, payload):
    return struct.pack("!HHHH", source, destination, 8 + len(payload), 0) + payload


def packets(name, answer=None, number=1, port=53):
    """An exchange as two IP packets."""
    query, response = exchange(name, answer, number)
    return [ipv4("10.0.0.7", "10.0.0.53", udp(40000, port, query)),
            ipv4("10.0.0.53", "10.0.0.7", udp(port, 40000, response))]
