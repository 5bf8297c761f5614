"""Packets for the alg commands, made and read back without any of namesake's code."""

import ipaddress
import struct
import subprocess
from dataclasses import dataclass, replace

import dns.message
import dns.reversename
import dns.rrset

INSIDE, OUTSIDE = "inside", "outside"
EPOCH = 1_700_000_000


@dataclass(frozen=True)
class Packet:
    realm: str  # where it is seen
    time: float
    src: str
    dst: str
    wire: bytes
    sport: int = 40000
    dport: int = 53
    tcp: bool = False

    @property
    def message(self):
        return dns.message.from_wire(self.wire, one_rr_per_rrset=True)

    @property
    def question(self):
        return self.message.question[0].name.to_text(omit_final_dot=True)

    @property
    def records(self):
        """Those of all sections, as "owner ttl type data"."""
        message = self.message
        return [rrset.to_text().replace(" IN ", " ", 1).replace(". ", " ", 1)
                for rrset in message.answer + message.authority + message.additional]


def other(realm):
    return OUTSIDE if realm == INSIDE else INSIDE


def reverse(address):
    return dns.reversename.from_address(address).to_text(omit_final_dot=True)


def rrsets(records):
    for record in records:
        owner, ttl, kind, data = record.split(maxsplit=3)
        yield dns.rrset.from_text(owner + ".", int(ttl), "IN", kind, data)


def query(name, kind="A", id=1, **options):
    message = dns.message.make_query(name, kind, **options)
    message.id = id
    return message.to_wire()


def reply(question, *answer, authority=(), additional=(), flags=0):
    message = dns.message.make_response(dns.message.from_wire(question))
    message.flags |= flags
    message.answer, message.authority, message.additional = (list(rrsets(s)) for s in (answer, authority, additional))
    return message.to_wire(max_size=65535)


def answer(packet, *records, delay=0.01, **options):
    """The server's reply to a query, as it arrived."""
    return Packet(packet.realm, packet.time + delay, packet.dst, packet.src, reply(packet.wire, *records, **options),
                  packet.dport, packet.sport, packet.tcp)


def ip_packet(packet, number, transport):
    src, dst = ipaddress.ip_address(packet.src), ipaddress.ip_address(packet.dst)
    protocol = 6 if packet.tcp else 17
    if src.version == 4:
        header = struct.pack(">BBHHHBBH", 0x45, 0, 20 + len(transport), number % 65535 + 1, 0, 64, protocol, 0)
    else:
        header = struct.pack(">IHBB", 6 << 28, len(transport), protocol, 64)
    return header + src.packed + dst.packed + transport


def transports(packet, sequences):
    """One datagram, or segments of an odd size that go on from the flow's last."""
    if not packet.tcp:
        yield struct.pack(">HHHH", packet.sport, packet.dport, 8 + len(packet.wire), 0) + packet.wire
        return
    flow = packet.src, packet.dst, packet.sport, packet.dport
    data = struct.pack(">H", len(packet.wire)) + packet.wire
    for at in range(0, len(data), 999):
        sequence = sequences.get(flow, 5000)
        sequences[flow] = sequence + len(data[at:at + 999])
        yield struct.pack(">HHIIHHI", packet.sport, packet.dport, sequence, 0, 0x5008, 9999, 0) + data[at:at + 999]


def write_pcap(path, packets):
    parts, sequences = [struct.pack("<IHHIIII", 0xa1b2c3d4, 2, 4, 0, 0, 262144, 101)], {}
    for packet in sorted(packets, key=lambda p: p.time):
        for transport in transports(packet, sequences):
            data = ip_packet(packet, len(parts), transport)
            seconds, micro = divmod(round(packet.time * 1e6), 1_000_000)
            parts.append(struct.pack("<IIII", EPOCH + seconds, micro, len(data), len(data)) + data)
    path.write_bytes(b"".join(parts))
    return path


def read_frame(time, frame):
    v4 = frame[12:14] == b"\x08\x00"
    tcp = frame[23 if v4 else 20] == 6
    src, dst, rest = (frame[26:30], frame[30:34], frame[34:]) if v4 else (frame[22:38], frame[38:54], frame[54:])
    return Packet(INSIDE if frame[5] == 1 else OUTSIDE, time, str(ipaddress.ip_address(src)),
                  str(ipaddress.ip_address(dst)), rest[20 if tcp else 8:], *struct.unpack(">HH", rest[:4]), tcp)


def read_pcap(path):
    """The messages that "alg translate" wrote."""
    data, at, streams, packets = path.read_bytes(), 24, {}, []
    while at < len(data):
        seconds, micro, size, _ = struct.unpack_from("=IIII", data, at)
        packet = read_frame(seconds - EPOCH + micro / 1e6, data[at + 16:at + 16 + size])
        at += 16 + size
        if packet.tcp:
            flow = packet.src, packet.dst, packet.sport, packet.dport
            stream = streams[flow] = streams.get(flow, b"") + packet.wire
            if len(stream) != 2 + int.from_bytes(stream[:2], "big"):
                continue
            packet = replace(packet, wire=streams.pop(flow)[2:])
        packets.append(packet)
    return packets


def tshark(path, *fields):
    """A list of the fields' values for each frame, with every checksum verified."""
    checks = [f"-o{protocol}.check_checksum:TRUE" for protocol in ("ip", "udp", "tcp")]
    done = subprocess.run(["tshark", "-n", "-r", path, *checks, "-Tfields", *(f"-e{field}" for field in fields)],
                          capture_output=True, text=True, check=True, timeout=120)
    return [line.split("\t") for line in done.stdout.splitlines()]


class Device:
    """Runs "alg translate" over all that has reached it so far, so that a test can go step by step."""

    def __init__(self, namesake, directory, *flags):
        self.namesake, self.directory, self.flags = namesake, directory, flags
        self.output = directory / "sent.pcap"
        self.received, self.sent, self.log = [], [], ""

    def take(self, *packets):
        """What it sends because of these packets, which come after all earlier ones."""
        self.received += packets
        inputs = [f"--from-{realm}={self.capture(f'from-{realm}', realm, self.received)}"
                  for realm in (INSIDE, OUTSIDE)]
        self.log = self.namesake.run("alg", "translate", *inputs, "--output", self.output, *self.flags).stderr
        before, self.sent = len(self.sent), read_pcap(self.output)
        return self.sent[before:]

    def one(self, packet):
        (sent,) = self.take(packet)
        return sent

    def capture(self, name, realm, packets):
        return write_pcap(self.directory / f"{name}.pcap", [p for p in packets if p.realm == realm])

    def sides(self, packets=None):
        """The flags for an audit of these packets, or else of all that came and went."""
        packets = self.received + self.sent if packets is None else packets
        return [f"--{realm}={self.capture(realm, realm, packets)}" for realm in (INSIDE, OUTSIDE)]

    def audit(self, packets=None, flags=None):
        return self.namesake.json("alg", "audit", *self.sides(packets), *(self.flags if flags is None else flags))

    def inferred(self, packets=None):
        lines = self.namesake.run("alg", "audit", *self.sides(packets)).stdout.splitlines()
        return [word for line in lines if line.startswith("  --") for word in line.rstrip("\\").split()]


def faults(findings):
    return [(f["fault"], f["name"]) for f in findings if f["kind"] == "alg-fault"]


def rewrites(findings):
    return [(f["name"], f["inside"], f["outside"]) for f in findings if f["kind"] == "alg-rewrite"]
