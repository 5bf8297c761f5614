"""Builds packets and capture files byte by byte. A packet in a file is a pair: microseconds, and bytes."""

import ipaddress
import struct
import zlib

START = 1_700_000_000_000_000
CLIENT, RESOLVER = "192.0.2.10", "192.0.2.53"
CLIENT6, RESOLVER6 = "2001:db8::10", "2001:db8::53"
IPV4, IPV6, BRIDGED = 0x0800, 0x86DD, 0x6558


def packed(address):
    return ipaddress.ip_address(address).packed


def query(name="db.corp", ident=7, flags=0x0100):
    labels = name.encode().split(b".") if isinstance(name, str) else name
    question = b"".join(bytes([len(label)]) + label for label in labels) + b"\0\0\1\0\1"
    return struct.pack("!6H", ident, flags, 1, 0, 0, 0) + question


def response(name="db.corp", ident=7, address="10.1.2.3"):
    message = query(name, ident, 0x8180)
    return message[:7] + b"\1" + message[8:] + b"\xc0\x0c\0\1\0\1\0\0\0\x3c\0\4" + packed(address)


def udp(payload, destination=53, source=40000):
    return struct.pack("!4H", source, destination, 8 + len(payload), 0) + payload


def tcp(payload, sequence=1, flags=0x18):
    return struct.pack("!HHIIBB3H", 40000, 53, sequence, 0, 0x50, flags, 1000, 0, 0) + payload


def ipv4(payload, protocol=17, source=CLIENT, destination=RESOLVER, ident=1, fragment=0):
    fixed = struct.pack("!BBHHHBBH", 0x45, 0, 20 + len(payload), ident, fragment, 64, protocol, 0)
    return fixed + packed(source) + packed(destination) + payload


def ipv6(payload, protocol=17):
    return struct.pack("!IHBB", 6 << 28, len(payload), protocol, 64) + packed(CLIENT6) + packed(RESOLVER6) + payload


def ethernet(payload, kind=IPV4):
    return b"\2\0\0\0\0\1\2\0\0\0\0\2" + struct.pack("!H", kind) + payload


def outer(payload, protocol):
    """An IP packet between the two ends of a tunnel."""
    return ipv4(payload, protocol, "198.51.100.1", "198.51.100.2")


def gre(payload, kind, flags=0):
    return outer(struct.pack("!HH", flags, kind) + bytes(4 * bin(flags & 0xB080).count("1")) + payload, 47)


def vxlan(frame, port=4789):
    return outer(udp(b"\x08\0\0\0\0\0\1\0" + frame, port), 17)


def frames(count, first=0, step=1000):
    """Queries for n0, n1... with times that follow their numbers."""
    return [(START + n * step, ethernet(ipv4(udp(query(f"n{n}"))))) for n in range(first, first + count)]


def pcap(packets, link=1, order="<", magic=0xA1B2C3D4, snap=262144):
    scale = 1000 if magic == 0xA1B23C4D else 1
    extra = bytes(8 if magic == 0xA1B2CD34 else 0)
    return struct.pack(order + "IHH4I", magic, 2, 4, 0, 0, snap, link) + b"".join(
        struct.pack(order + "4I", time // 10**6, time % 10**6 * scale, len(data[:snap]), len(data)) + extra +
        data[:snap] for time, data in packets)


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def section(order="<"):
    return block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)


def interface(link=1, resolution=6, offset=0, order="<"):
    return block(1, struct.pack(order + "HHI HHB3x HHq I", link, 0, 0, 9, 1, resolution, 14, 8, offset, 0), order)


def packet_block(ticks, data, number=0, order="<"):
    return block(6, struct.pack(order + "5I", number, ticks >> 32, ticks % 2**32, len(data), len(data)) + data, order)


def pcapng(packets, order="<"):
    return section(order) + interface(order=order) + b"".join(packet_block(*p, order=order) for p in packets)


def erf_record(time, kind, body, wire_size):
    body += bytes(-len(body) % 8)
    stamp = (time // 10**6 << 32) + (time % 10**6 << 32) // 10**6
    return struct.pack("<Q", stamp) + struct.pack("!BBHHH", kind, 4, 16 + len(body), 0, wire_size) + body


def erf(packets):
    return b"".join(erf_record(time, 2, b"\0\0" + data + struct.pack("<I", zlib.crc32(data)), len(data) + 4)
                    for time, data in packets)


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def field(number, value):
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    return varint(number << 3 | 2) + varint(len(value)) + value


def dnstap_frame(kind, message, time=START, protocol=1, client=CLIENT, server=RESOLVER):
    """An odd kind is a query, an even one a response."""
    seconds, wire = (8, 10) if kind % 2 else (12, 14)
    event = (field(1, kind) + field(2, 1) + field(3, protocol) + field(4, packed(client)) + field(5, packed(server)) +
             field(6, 40000) + field(7, 53))
    if time:
        event += field(seconds, time // 10**6) + varint(seconds + 1 << 3 | 5) + struct.pack("<I", time % 10**6 * 1000)
    if message:
        event += field(wire, message)
    return field(1, b"resolver") + field(14, event) + field(15, 1)


def dnstap(payloads, content=b"protobuf:dnstap.Dnstap"):
    start = struct.pack("!5I", 0, 12 + len(content), 2, 1, len(content)) + content
    return start + b"".join(struct.pack("!I", len(p)) + p for p in payloads) + struct.pack("!3I", 0, 4, 3)


def wrappings(ip, kind):
    """An IP packet, of an EtherType, in every link and tunnel: name -> (link type, bytes)."""
    frame, number = ethernet(ip, kind), struct.pack("!H", kind)
    ppp = b"\0\x21" if kind == IPV4 else b"\0\x57"
    pppoe = struct.pack("!BBHH", 0x11, 0, 1, len(ip) + 2) + ppp + ip
    erspan3 = b"\x20\0\0\1" + bytes(6)
    tunnels = {
        "ip-in-ip": outer(ip, 4 if kind == IPV4 else 41),
        "gre": gre(ip, kind),
        "gre-options": gre(frame, BRIDGED, 0xB000),
        "gre-ppp": gre(b"\xff\3" + ppp + ip, 0x880B, 0x3081),
        "gre-short-ppp": gre(ppp[1:] + ip, 0x880B, 0x2001),
        "erspan-1": gre(frame, 0x88BE),
        "erspan-2": gre(b"\x10\0\0\1" + bytes(4) + frame, 0x88BE, 0x1000),
        "erspan-3": gre(erspan3 + b"\0\0" + frame, 0x22EB, 0x1000),
        "erspan-3-platform": gre(erspan3 + b"\0\1" + bytes(8) + frame, 0x22EB),
        "erspan-3-ip": gre(erspan3 + b"\x08\0" + ip, 0x22EB),
        "vxlan": vxlan(frame),
        "vxlan-linux": vxlan(frame, 8472),
        "geneve": outer(udp(b"\2\0\x65\x58\0\0\1\0" + bytes(8) + frame, 6081), 17),
        "geneve-ip": outer(udp(b"\0\0" + number + b"\0\0\1\0" + ip, 6081), 17),
        "tzsp": outer(udp(b"\1\0\0\1\0\x0a\2\1\1\1" + frame, 37008), 17),
    }
    return {name: (1, ethernet(data)) for name, data in tunnels.items()} | {
        "ethernet": (1, frame + bytes(6)),
        "vlan": (1, ethernet(b"\0\5" + number + ip, 0x8100)),
        "qinq": (1, ethernet(b"\0\5\x81\0\0\6" + number + ip, 0x88A8)),
        "mpls": (1, ethernet(b"\0\1\0\x40\0\2\1\x40" + ip, 0x8847)),
        "pseudowire": (1, ethernet(b"\0\2\1\x40" + bytes(4) + frame, 0x8847)),
        "pppoe": (1, ethernet(pppoe, 0x8864)),
        "null": (0, b"\x1e\0\0\0" + ip),
        "ppp": (9, ppp + ip),
        "ppp-hdlc": (50, b"\xff\3" + ppp + ip),
        "bare-pppoe": (51, pppoe),
        "raw": (101, ip),
        "cisco-hdlc": (104, b"\x0f\0" + number + ip),
        "loop": (108, b"\0\0\0\2" + ip),
        "sll": (113, bytes(14) + number + ip),
        "one-version": (228 if kind == IPV4 else 229, ip),
        "sll2": (276, number + bytes(18) + ip),
    }
