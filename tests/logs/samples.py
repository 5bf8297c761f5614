"""Traffic for the tests of logs, and the forms that bench/log_writers.py does not write."""

import socket
import struct

from log_writers import SERVER, Exchange

START, CLIENT = 1_700_000_000, "10.0.0.7"
SEARCHES = [Exchange(START + when, CLIENT, 4000 + number, 700 + 9 * number, name, answer)
            for number, (when, name, answer) in enumerate([
                (0, "db.eng.corp.example", None), (0.004, "db.corp.example", "10.0.1.1"),
                (3, "nope.eng.corp.example", None), (3.004, "nope.corp.example", None), (3.008, "nope", None),
                (6, "typo.eng.corp.example", None), (6.004, "typo.corp.example", None), (6.008, "typo", None)])]

WINDOWS_DETAILS = """\
11/14/2023 10:13:20 PM 0E24 PACKET  0000009AC98841A0 UDP Rcv 10.0.0.7  0001   Q [0001   D   NOERROR] A  (2)db(4)corp(0)
11/14/2023 10:13:20 PM 0E24 PACKET  0000009AC98841A0 UDP Snd 10.0.0.1  0002   Q [0001   D   NOERROR] A  (2)db(4)corp(0)
11/14/2023 10:13:20 PM 0E24 PACKET  0000009AC98841A0 UDP Snd 10.0.0.7  0001 R Q [8081   DR  NOERROR] A  (2)db(4)corp(0)
UDP response info at 0000009AC98841A0
  Remote addr 10.0.0.7, port 50000
    QUESTION SECTION:
    Name      "(2)db(4)corp(0)"
      QTYPE   A (1)
    ANSWER SECTION:
    Name      "[C00C](2)db(4)corp(0)"
      TYPE   CNAME  (5)
      DATA   (3)www[C00F](4)corp(0)
    Name = [C025](3)www[C00F](4)corp(0)
      TYPE   A  (1)
      TTL    60
      DATA   127.0.53.53
    AUTHORITY SECTION:
      empty
    ADDITIONAL SECTION:
    Name      "(2)ns(4)corp(0)"
      TYPE   A  (1)
      DATA   10.0.0.1
"""


def site_traffic(count, first=0):
    """Lookups of public names, a second apart."""
    return [Exchange(START + number, CLIENT, 4000 + number, number, f"www.site{number}.com", "192.0.2.1")
            for number in range(first, first + count)]


def cbor(value):
    def head(major, number):
        return bytes([major << 5 | number]) if number < 24 else struct.pack("!BI", major << 5 | 26, number)

    if isinstance(value, dict):
        return b"\xbf" + b"".join(cbor(key) + cbor(item) for key, item in value.items()) + b"\xff"
    if isinstance(value, list):
        return head(4, len(value)) + b"".join(map(cbor, value))
    if isinstance(value, int):
        return head(0, value)
    return head(2, len(value)) + value if isinstance(value, bytes) else head(3, len(value)) + value.encode()


def cdns(exchanges):
    """A block for each exchange, with the keys of RFC 8618."""
    def block(x):
        strings = [x.wire()[12:14 + len(x.name)], socket.inet_aton(x.answer or "0.0.0.0")]
        tables = {0: [socket.inet_aton(x.client), socket.inet_aton(SERVER)], 1: [{0: 1, 1: 1}], 2: strings,
                  3: [{0: 1, 1: 53, 2: 0, 4: 3, 5: 0, 6: 0x1810, 8: 0, 16: x.rcode}], 6: [[0]],
                  7: [{0: 0, 1: 0, 2: 60, 3: 1}]}
        exchange = {0: round(x.time % 1 * 1e6), 1: 0, 2: x.port, 3: x.ident, 4: 0, 6: 1000, 7: 0}
        return {0: {0: [int(x.time), 0]}, 2: tables, 3: [exchange | ({12: {1: 0}} if x.answer else {})]}

    return cbor(["C-DNS", {0: 1, 1: 0, 3: [{0: {0: 10**6, 2: {0: 0x3FFFF}}}]}, list(map(block, exchanges))])
