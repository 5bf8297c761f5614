"""A server on loopback that does what no well-behaved one can be told to do, and records what it was asked."""

import contextlib
import select
import socket
import threading
import time
from dataclasses import dataclass

import dns.flags
import dns.message
import dns.query
import dns.rcode
import dns.rdatatype
import dns.rrset

from servers import free_port

PROBE_OPTION = 65053


@dataclass
class Asked:
    message: dns.message.Message
    port: int
    tcp: bool
    time: float

    @property
    def name(self):
        return self.message.question[0].name.to_text(omit_final_dot=True)

    @property
    def type(self):
        return dns.rdatatype.to_text(self.message.question[0].rdtype)

    def forward(self, server):
        """The response of a real server."""
        return dns.query.udp(self.message, server.address, port=server.port, timeout=30)

    def respond(self, *records, rcode="NOERROR", flags="RA", authority=()):
        """A record is "TYPE DATA", owned by the name asked, or (owner, "TYPE DATA")."""
        response = dns.message.make_response(self.message)
        response.flags |= dns.flags.from_text(flags)
        response.want_dnssec()
        response.set_rcode(dns.rcode.from_text(rcode))
        for section, texts in (response.answer, records), (response.authority, authority):
            for text in texts:
                owner, text = text if isinstance(text, tuple) else (self.name, text)
                section.append(dns.rrset.from_text(owner + ".", 60, "IN", *text.split(" ", 1)))
        return response


class Scripted:
    """`script` takes an Asked and gives a message, bytes, a list of those, or None for silence."""

    def __init__(self, script, tcp=True):
        self.script, self.asked, self.address = script, [], "127.0.0.1"
        while True:
            self.port = free_port()
            self.udp, self.tcp = socket.socket(type=socket.SOCK_DGRAM), socket.socket()
            with contextlib.suppress(OSError):
                self.udp.bind((self.address, self.port))
                self.tcp.bind((self.address, self.port))
                break
        self.wake, self.woken = socket.socketpair()
        self.watched = [self.udp, self.woken]
        if tcp:
            self.tcp.listen(64)
            self.watched.append(self.tcp)
        self.thread = threading.Thread(target=self.serve)

    def __str__(self):
        return f"{self.address}@{self.port}"

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.wake.close()
        self.thread.join()
        for each in self.udp, self.tcp, self.woken:
            each.close()

    def responses(self, message, port, tcp):
        self.asked.append(Asked(message, port, tcp, time.monotonic()))
        result = self.script(self.asked[-1]) or []
        return [each if isinstance(each, bytes) else each.to_wire(max_size=65535)
                for each in (result if isinstance(result, list) else [result])]

    def serve(self):
        # What was sent before the test ended is still recorded.
        while (ready := select.select(self.watched, [], [])[0]) != [self.woken]:
            if self.udp in ready:
                wire, peer = self.udp.recvfrom(65535)
                for response in self.responses(dns.message.from_wire(wire), peer[1], False):
                    self.udp.sendto(response, peer)
            if self.tcp in ready:
                self.serve_connection(*self.tcp.accept())

    def serve_connection(self, connection, peer):
        """Sends each response in pieces, the first of which splits its length."""
        with connection, contextlib.suppress(OSError, EOFError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for response in self.responses(dns.query.receive_tcp(connection)[0], peer[1], True):
                stream = len(response).to_bytes(2, "big") + response
                for piece in stream[:1], stream[1:9], stream[9:]:
                    connection.sendall(piece)
                    time.sleep(0.002)


def recorder(server):
    """Passes everything on to a real server."""
    return Scripted(lambda asked: asked.forward(server))


def liar(server, spare=lambda asked: False):
    """A resolver that turns a real server's NXDOMAIN for an address into an advertiser's."""
    def script(asked):
        response = asked.forward(server)
        if response.rcode() == dns.rcode.NXDOMAIN and asked.type == "A" and not spare(asked):
            return asked.respond("A 203.0.113.80")
        return response

    return Scripted(script)
