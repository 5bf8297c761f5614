"""Writes exchanges as each resolver logs them, for the benchmark and the tests."""

import base64
import json
import socket
import struct
import time
from collections.abc import Callable
from dataclasses import dataclass

SERVER = "10.0.0.53"
TYPES = {"A": 1, "AAAA": 28}


@dataclass(frozen=True)
class Exchange:
    """The name is denied if there is no answer. The response comes a millisecond after the query."""

    time: float
    client: str
    port: int
    ident: int
    name: str
    answer: str | None = None
    kind: str = "A"

    @property
    def rcode(self) -> int:
        return 0 if self.answer else 3

    @property
    def word(self) -> str:
        return "NOERROR" if self.answer else "NXDOMAIN"

    def stamp(self, form: str = "%Y-%m-%dT%H:%M:%S.%fZ", later: float = 0) -> str:
        seconds, micro = divmod(round((self.time + later) * 1e6), 10**6)
        return time.strftime(form.replace("%f", f"{micro:06}"), time.gmtime(seconds))

    def wire(self) -> bytes:
        name = b"".join(bytes([len(label)]) + label.encode() for label in self.name.split(".")) + b"\0"
        head = struct.pack("!6H", self.ident, 0x8180 | self.rcode, 1, bool(self.answer), 0, 0)
        question = head + name + struct.pack("!HH", TYPES[self.kind], 1)
        if not self.answer:
            return question
        data = socket.inet_pton(socket.AF_INET6 if ":" in self.answer else socket.AF_INET, self.answer)
        return question + struct.pack("!HHHIH", 0xC00C, TYPES[self.kind], 1, 60, len(data)) + data


def record(*values: object) -> str:
    return "".join(json.dumps(value, separators=(",", ":")) + "\n" for value in values)


def bind(x: Exchange) -> str:
    client, question = f"client @0x7f58e02e2000 {x.client}#{x.port} ({x.name}):", f"{x.name} IN {x.kind}"
    return (f"{x.stamp('%d-%b-%Y %H:%M:%S.%f')[:-3]} queries: info: {client} query: {question} +E(0) ({SERVER})\n"
            f"{x.stamp('%d-%b-%Y %H:%M:%S.%f', 0.001)[:-3]} responses: info: {client} response: {question} {x.word} "
            f"{int(bool(x.answer))} 0 0 +E(0) ({SERVER})\n")


def infoblox(x: Exchange) -> str:
    answer = f" {x.name}. 60 IN {x.kind} {x.answer};" if x.answer else ""
    return (f"<30>{x.stamp('%b %e %H:%M:%S')} ns1 named[100]: {x.stamp('%d-%b-%Y %H:%M:%S.%f')[:-3]} client "
            f"{x.client}#{x.port}: UDP: query: {x.name} IN {x.kind} response: {x.word} +E{answer}\n")


def unbound(x: Exchange) -> str:
    line = f"[{int(x.time)}] unbound[3077:0] info: {x.client} {x.name}. {x.kind} IN"
    return f"{line}\n{line} {x.word} 0.001000 0 {len(x.name) + 70}\n"


def dnsmasq(x: Exchange, extra: bool = False) -> str:
    head = f"{x.stamp('%b %e %H:%M:%S')} dnsmasq[3078]: " + f"{x.ident + 1} {x.client}/{x.port} " * extra
    return (f"{head}query[{x.kind}] {x.name} from {x.client}\n{head}forwarded {x.name} to 10.0.0.1\n"
            f"{head}reply {x.name} is {x.answer or 'NXDOMAIN'}\n")


def coredns_words(x: Exchange) -> str:
    return (f'{x.client}:{x.port} - {x.ident} "{x.kind} IN {x.name}. udp 47 false 512" {x.word} qr,rd,ra 156 '
            "0.001000000s")


def coredns(x: Exchange) -> str:
    return f"{x.stamp(later=0.001)} [INFO] {coredns_words(x)}\n"


def powerdns(x: Exchange) -> str:
    head, middle = f"{x.stamp('%b %e %H:%M:%S')} ns1 pdns_recursor[247]:", 'subsystem="syncres" level="0" prio="Info"'
    question, remote = f'proto="udp" qname="{x.name}" qtype="{x.kind}"', f'remote="{x.client}:{x.port}"'
    return (f'{head} msg="Question" {middle} tid="1" ts="{x.time:.3f}" ecs="" mtid="3" {question} {remote}\n'
            f'{head} msg="Answer" {middle} tid="1" ts="{x.time + 0.001:.3f}" additional="0" '
            f'answers="{int(bool(x.answer))}" mtid="3" netms="0.441000" {question} rcode="{x.rcode}" rd="1" {remote}\n')


def windows_debug(x: Exchange) -> str:
    head = f"{x.stamp('%-m/%-d/%Y %-I:%M:%S %p')} 0E24 PACKET  0000009AC98841A0 UDP"
    name = "".join(f"({len(label)}){label}" for label in x.name.split(".")) + "(0)"
    return (f"{head} Rcv {x.client:15} {x.ident:04x}   Q [0001   D   NOERROR] {x.kind:6} {name}\r\n\r\n"
            f"{head} Snd {x.client:15} {x.ident:04x} R Q [8{x.rcode}81   DR {x.word:>8}] {x.kind:6} {name}\r\n\r\n")


def windows_analytical(x: Exchange) -> str:
    both = {"TCP": "0", "InterfaceIP": SERVER, "QNAME": x.name + ".", "QTYPE": str(TYPES[x.kind]),
            "XID": str(x.ident), "Port": str(x.port)}
    response = {"Destination": x.client, "RCODE": str(x.rcode), "PacketData": "0x" + x.wire().hex().upper()}
    return record(
        {"@timestamp": x.stamp(), "winlog": {"event_data": both | {"Source": x.client}}, "event": {"code": "256"}},
        {"@timestamp": x.stamp(later=0.001), "winlog": {"event_data": both | response}, "event": {"code": "257"}})


def zeek_row(x: Exchange) -> dict[str, object]:
    return {"ts": round(x.time, 6), "uid": "CHhAvVGS1DHFjwGM9", "id.orig_h": x.client, "id.orig_p": x.port,
            "id.resp_h": SERVER, "id.resp_p": 53, "proto": "udp", "trans_id": x.ident,
            "rtt": 0.001 if x.answer else None, "query": x.name, "qclass": 1, "qclass_name": "C_INTERNET",
            "qtype": TYPES[x.kind], "qtype_name": x.kind, "rcode": x.rcode, "rcode_name": x.word, "AA": False,
            "TC": False, "RD": True, "RA": bool(x.answer), "Z": 0, "answers": [x.answer] if x.answer else None,
            "TTLs": [60.0] if x.answer else None, "rejected": False}


def zeek_field(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(zeek_field, value))
    if isinstance(value, float):
        return f"{value:.6f}"
    return "-" if value is None else "FT"[value] if isinstance(value, bool) else str(value)


def suricata(x: Exchange) -> str:
    def event(later: float, ends: tuple[str, int, str, int], dns: dict[str, object]) -> dict[str, object]:
        return {"timestamp": x.stamp("%Y-%m-%dT%H:%M:%S.%f+0000", later), "flow_id": 851507505, "event_type": "dns",
                **dict(zip(("src_ip", "src_port", "dest_ip", "dest_port"), ends)), "proto": "UDP",
                "dns": {"version": 3, "id": x.ident, "queries": [{"rrname": x.name, "rrtype": x.kind}], **dns}}

    answers = {"answers": [{"rrname": x.name, "rrtype": x.kind, "ttl": 60, "rdata": x.answer}]} if x.answer else {}
    return record(event(0, (x.client, x.port, SERVER, 53), {"type": "request", "flags": "100", "rcode": "NOERROR"}),
                  event(0.001, (SERVER, 53, x.client, x.port),
                        {"type": "response", "flags": f"818{x.rcode}", "rcode": x.word, **answers}))


def route53(x: Exchange) -> str:
    return record({"version": "1.100000", "vpc_id": "vpc-1", "query_timestamp": x.stamp("%Y-%m-%dT%H:%M:%SZ"),
                   "query_name": x.name + ".", "query_type": x.kind, "query_class": "IN", "rcode": x.word,
                   "answers": [{"Rdata": x.answer, "Type": x.kind, "Class": "IN"}] if x.answer else [],
                   "srcaddr": x.client, "srcport": str(x.port), "transport": "UDP", "srcids": {}})


def google(x: Exchange) -> str:
    payload = {"protocol": "UDP", "queryName": x.name + ".", "queryType": x.kind, "responseCode": x.word,
               "rdata": f"{x.name}.\t60\tIN\t{x.kind.lower()}\t{x.answer}" if x.answer else "", "sourceIP": x.client}
    return record({"jsonPayload": payload, "resource": {"type": "dns_query"}, "timestamp": x.stamp()})


def azure(x: Exchange) -> str:
    fields = {"Protocol": "udp", "QueryClass": "IN", "QueryId": x.ident, "QueryName": x.name + ".",
              "QueryType": x.kind, "RequestDurationSecs": 0.001, "ResponseCode": x.word, "ResponseFlags": "qr,rd,ra",
              "SourceIp": x.client, "SourcePort": x.port}
    return record({"category": "AZFWDnsQuery", "properties": fields, "time": x.stamp(later=0.001)})


def adguard(x: Exchange) -> str:
    return record({"T": x.stamp(later=0.001), "QH": x.name, "QT": x.kind, "QC": "IN", "CP": "",
                   "Answer": base64.b64encode(x.wire()).decode(), "IP": x.client, "Result": {}, "Elapsed": 1000000})


@dataclass(frozen=True)
class Form:
    """`separator` is the one by which awk would find the name's column."""

    format: str
    write: Callable[[Exchange], str]
    separator: str = " "
    header: str = ""

    def text(self, exchanges: list[Exchange]) -> str:
        return self.header + "".join(map(self.write, exchanges))


ZEEK_HEADER = "#separator \\x09\n#path\tdns\n#fields\t" + "\t".join(zeek_row(Exchange(0, "", 0, 0, ""))) + "\n"
FORMS = {
    "bind": Form("bind", bind),
    "infoblox": Form("bind", infoblox),
    "unbound": Form("unbound", unbound),
    "dnsmasq": Form("dnsmasq", dnsmasq),
    "dnsmasq-extra": Form("dnsmasq", lambda x: dnsmasq(x, extra=True)),
    "coredns": Form("coredns", coredns),
    "powerdns": Form("powerdns", powerdns),
    "windows-debug": Form("windows-debug", windows_debug),
    "windows-analytical": Form("windows-analytical", windows_analytical, '"'),
    "zeek": Form("zeek", lambda x: "\t".join(map(zeek_field, zeek_row(x).values())) + "\n", "\t", ZEEK_HEADER),
    "zeek-json": Form("zeek", lambda x: record({k: v for k, v in zeek_row(x).items() if v is not None}), '"'),
    "suricata": Form("suricata", suricata, '"'),
    "route53": Form("route53", route53, '"'),
    "google-cloud-dns": Form("google-cloud-dns", google, '"'),
    "azure-firewall": Form("azure-firewall", azure, '"'),
    "adguard-home": Form("adguard-home", adguard, '"'),
}
