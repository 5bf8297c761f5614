"""What "alg audit" makes of devices that are scripted here, right and wrong."""

import random
from dataclasses import replace

import dns.flags
import dns.tsigkeyring
import pytest
from nat.natlab import INSIDE, OUTSIDE, Device, Packet, answer, faults, other, query, reverse, rewrites

CLIENT, SERVER, SERVER_OUTSIDE = "198.51.100.7", "10.0.0.53", "203.0.113.53"
MAP = "--map", "10.0.0.0/24=203.0.113.0/24", "--pool", "10.1.0.0/16=192.0.2.0/24"
SIGNATURE = "a.example 60 RRSIG A 13 2 300 20300101000000 20200101000000 1 example. AAAA"
PTR_IN, PTR_OUT = reverse("10.0.0.1"), reverse("203.0.113.1")


@pytest.fixture
def nat(namesake, tmp_path):
    return Device(namesake, tmp_path, *MAP)


def incoming(inside, outside, names=("a.example", "a.example"), kind="A", time=1, id=1, **options):
    """A lookup from the outside, with the records of the reply on each side."""
    outer = Packet(OUTSIDE, time, CLIENT, SERVER_OUTSIDE, query(names[1], kind, id=id))
    inner = Packet(INSIDE, time + 0.0002, CLIENT, SERVER, query(names[0], kind, id=id))
    return [outer, inner, answer(inner, *inside, delay=0.001), answer(outer, *outside, delay=0.0014, **options)]


def outgoing(inside, outside, client="10.0.0.9", shown="203.0.113.9", time=1):
    inner = Packet(INSIDE, time, client, CLIENT, query("a.example"))
    outer = Packet(OUTSIDE, time + 0.0002, shown, CLIENT, query("a.example"))
    return [inner, outer, answer(outer, *outside, delay=0.02), answer(inner, *inside, delay=0.0204)]


def a(*records):
    return [f"a.example {record.split()[1]} A {record.split()[0]}" for record in records]


def ptr(name, ttl=60):
    return f"{name} {ttl} PTR a.example."


def test_a_correct_rewrite_is_reported_once_with_its_count(nat):
    packets = incoming(a("10.0.0.2 60", "10.0.0.1 60"), a("203.0.113.2 60", "203.0.113.1 60"))
    packets += incoming(a("10.0.0.1 60", "10.0.0.2 60"), a("203.0.113.2 60", "203.0.113.1 60"), time=5)
    (finding,) = nat.audit(packets)
    assert finding == {"kind": "alg-rewrite", "name": "a.example", "inside": ["10.0.0.1", "10.0.0.2"], "fault": None,
                       "outside": ["203.0.113.1", "203.0.113.2"], "messages": 2,
                       "first": pytest.approx(1700000001.0012, abs=1e-5),
                       "last": pytest.approx(1700000005.0012, abs=1e-5)}


@pytest.mark.parametrize("fault, packets", [
    ("inside address let out", incoming(a("10.0.0.1 60"), a("10.0.0.1 60"))),
    ("inside address let out", incoming(a("10.0.0.1 60", "10.1.0.1 60"), a("203.0.113.1 60", "10.1.0.1 60"))),
    ("dynamic binding with its TTL left", incoming(a("10.1.0.1 60"), a("192.0.2.7 60"))),
    ("RRset half zeroed", incoming(a("10.1.0.1 60", "10.0.0.1 60"), a("192.0.2.7 0", "203.0.113.1 60"))),
    ("RRset half zeroed", incoming(a("10.1.0.1 60", "10.1.0.2 60"), a("192.0.2.7 0", "192.0.2.8 60"))),
    ("PTR not mapped", incoming([], [], (PTR_OUT, PTR_OUT), "PTR")),
    ("PTR not mapped", incoming([ptr(PTR_IN)], [ptr(PTR_IN)], (PTR_IN, PTR_OUT), "PTR")),
    ("PTR not mapped", incoming([], [], (PTR_IN, PTR_OUT), "PTR")[:3] + incoming([], [], (PTR_IN, PTR_IN), "PTR")[3:]),
    ("address outside the map", incoming(a("10.0.0.1 60"), a("203.0.113.2 60"))),
    ("address outside the map", incoming(a("10.1.0.1 60"), a("198.18.0.1 0"))),
    ("address outside the map", incoming(a("8.8.8.8 60"), a("192.0.2.7 0"))),
    ("address outside the map", incoming([], a("192.0.2.7 0"))),
    ("address outside the map", incoming([], [], (reverse("10.0.0.2"), PTR_OUT), "PTR")),
    ("signed record rewritten", incoming(a("10.0.0.1 60") + [SIGNATURE], a("203.0.113.1 60") + [SIGNATURE])),
    ("dynamic binding in a zone transfer", incoming(a("10.1.0.1 60"), a("192.0.2.7 0"), kind="AXFR")),
], ids=lambda value: value if isinstance(value, str) else "")
def test_each_fault_is_found_alone(nat, fault, packets):
    assert [found for found, _ in faults(nat.audit(packets))] == [fault]


def test_a_rewrite_under_a_transaction_signature_is_a_fault(nat):
    packets = incoming(a("10.0.0.1 60"), a("203.0.113.1 60"))
    sealed = packets[3].message
    sealed.use_tsig(dns.tsigkeyring.from_text({"key.": "c2VjcmV0"}))
    packets[3] = replace(packets[3], wire=sealed.to_wire())
    assert faults(nat.audit(packets)) == [("signed record rewritten", "a.example")]


def test_twice_nat_must_not_let_an_overlapping_address_in(nat):
    packets = outgoing(a("10.1.0.1 60"), a("10.1.0.1 60"))
    assert nat.audit(packets) == []
    assert faults(nat.audit(packets, [*MAP, "--twice", "10.1.0.0/16=172.16.0.0/16"])) == [
        ("overlapping address let in", "a.example")]


@pytest.mark.parametrize("packets, rewritten", [
    pytest.param(incoming(a("10.1.0.1 60"), a("192.0.2.7 1")), 1, id="a TTL of 1"),
    pytest.param(incoming(a("10.0.0.1 60"), a("203.0.113.1 0")), 1, id="a static binding zeroed"),
    pytest.param(incoming(a("10.1.0.1 60", "10.0.0.1 60"), a("203.0.113.1 60")), 1, id="a record dropped"),
    pytest.param(incoming(a("10.0.0.1 60"), [], flags=dns.flags.TC), 0, id="truncated"),
    pytest.param(incoming(a("8.8.8.8 60") + [SIGNATURE], a("8.8.8.8 60") + [SIGNATURE]), 0, id="signed, left alone"),
    pytest.param(incoming([ptr(reverse("10.1.0.1"))], [ptr(reverse("192.0.2.7"))],
                          (reverse("10.1.0.1"), reverse("192.0.2.7")), "PTR"), 1, id="a dynamic PTR with its TTL"),
    pytest.param(outgoing(a("10.0.0.1 60"), a("203.0.113.1 60")), 1, id="an outside answer doctored"),
    pytest.param(outgoing(a("203.0.113.1 60"), a("203.0.113.1 60")), 0, id="an outside answer left"),
    pytest.param(outgoing(a("10.0.0.1 60"), a("10.0.0.1 60")), 0, id="an outside answer that is private")])
def test_what_is_no_fault(nat, packets, rewritten):
    for flags in MAP, []:
        findings = nat.audit(packets, flags)
        assert (faults(findings), len(rewrites(findings))) == ([], rewritten)


def busy_site(rng, count, pause=0, names=20):
    """Bursts of lookups with ever different answers, so that any wrong pairing is an address outside the map."""
    for n in range(count):
        host, name = rng.randrange(1, 255), f"n{rng.randrange(names)}.example"
        time = 1 + n // 30 * pause + (n + rng.random() / 2) * 0.005
        if n % 3:
            inside, outside = f"{name} 60 A 10.0.0.{host}", f"{name} 60 A 203.0.113.{host}"
            yield incoming([inside], [outside], (name, name), "A", time, n)
        else:
            yield incoming([], [], (reverse(f"10.0.0.{host}"), reverse(f"203.0.113.{host}")), "PTR", time, n)


def disguise(exchange, rng, clock):
    """The outside as another machine saw it, behind a device that changes every address, port and id."""
    port, id = rng.randrange(1024, 65536), rng.randbytes(2)
    for packet in exchange:
        if packet.realm == OUTSIDE:
            ends = {"src": "198.18.0.1", "sport": port} if packet.dport == 53 else {"dst": "198.18.0.1", "dport": port}
            packet = replace(packet, time=clock(packet.time), wire=id + packet.wire[2:], **ends)
        yield packet


@pytest.mark.parametrize("pause, names, clock", [
    pytest.param(0, 20, lambda time: time + 7200.5, id="ahead"),
    pytest.param(0, 20, lambda time: time - 86400, id="behind"),
    pytest.param(10800, 500, lambda time: time * 1.00005 + (30 if time > 50000 else 0), id="drifting, then set")])
def test_pairing_despite_changed_addresses_ports_ids_and_clocks(nat, pause, names, clock):
    rng = random.Random(2694)
    exchanges = [list(disguise(exchange, rng, clock)) for exchange in busy_site(rng, 300, pause, names)]
    local = [Packet(INSIDE, rng.uniform(1, 2.5), "10.0.0.9", SERVER, query("n1.example")) for _ in range(50)]
    findings = nat.audit([packet for exchange in exchanges[20:] for packet in exchange] + local +
                         [packet for exchange in exchanges[:20] for packet in exchange if packet.realm == OUTSIDE])
    assert faults(findings) == []
    replies = sum(f["messages"] / (2 if f["name"].endswith(".arpa") else 1) for f in findings)
    assert replies == 280


def test_replies_alone_are_enough(nat):
    assert faults(nat.audit(incoming(a("10.0.0.1 60"), a("10.0.0.1 60"))[2:])) == [
        ("inside address let out", "a.example")]


def test_captures_with_nothing_in_common(nat):
    packets = incoming([], [], ("a.example", "b.example"))
    done = nat.namesake.run("alg", "audit", *nat.sides(packets))
    assert "no DNS message is in both captures" in done.stderr
    assert "0 on both sides, 2 only inside, 2 only outside" in done.stdout


def test_inferred_flags_can_be_pasted_back(nat):
    packets = incoming(a("10.0.0.1 60"), a("203.0.113.1 60"))
    packets += incoming(a("10.1.0.1 60"), a("192.0.2.7 0"), time=2)
    packets += incoming(a("10.1.0.9 9"), a("192.0.2.4 0"), time=3)
    packets += incoming(["a.example 5 AAAA fd00::1"], ["a.example 5 AAAA 2001:db8::1"], kind="AAAA", time=4)
    packets += outgoing(a("172.16.0.1 0"), a("10.1.0.1 60"), "10.0.0.1", "203.0.113.1", time=5)
    flags = nat.inferred(packets)
    assert flags == ["--map", "10.0.0.1=203.0.113.1", "--map", "10.0.0.53=203.0.113.53", "--map", "fd00::1=2001:db8::1",
                     "--pool", "10.1.0.0/28=192.0.2.4/30", "--twice", "10.1.0.1=172.16.0.1"]
    assert nat.audit(packets, flags) == nat.audit(packets, [])
    assert faults(nat.audit(packets, flags)) == []


def test_many_static_bindings_are_inferred_as_a_prefix(nat):
    packets = [packet for exchange in busy_site(random.Random(1), 60) for packet in exchange]
    assert nat.inferred(packets) == ["--map", "10.0.0.0/24=203.0.113.0/24"]


def test_napt_is_inferred_from_the_headers(nat):
    packets = outgoing([], [], "10.0.0.2", "192.0.2.1") + outgoing([], [], "10.0.0.200", "192.0.2.1", time=9)
    assert nat.inferred(packets) == ["--pool", "10.0.0.0/24=192.0.2.1"]


def test_faults_are_found_without_a_map(nat):
    packets = incoming(a("10.9.9.9 60"), a("10.9.9.9 60"))
    packets += incoming(a("10.1.0.1 60"), a("192.0.2.7 60"), time=5)
    packets += incoming(a("10.1.0.1 60"), a("192.0.2.8 0"), time=9)
    assert [fault for fault, _ in faults(nat.audit(packets, []))] == ["inside address let out",
                                                                      "dynamic binding with its TTL left"]


def test_text_shows_a_hostile_name_as_text(nat):
    name = "\\027[2J.example"
    packets = incoming([f"{name} 60 A 10.0.0.1"], [f"{name} 60 A 10.0.0.1"], (name, name))
    late = [replace(packet, time=packet.time + 3 * (other(packet.realm) == INSIDE)) for packet in packets]
    assert nat.namesake.run("alg", "audit", *nat.sides(late), *MAP).stdout.splitlines() == [
        "alg-fault    \\027[2j.example: inside address let out",
        "             inside 10.0.0.1, outside 10.0.0.1; 1 message, first at 2023-11-14 22:13:21 UTC",
        "",
        "1 fault, 0 rewrites. Messages: 2 on both sides, 0 only inside, 0 only outside.",
        "The outside clock is 3.00 s ahead."]


def test_findings_reach_the_report_and_a_second_audit_adds_nothing(nat, tmp_path):
    db = tmp_path / "site.db"
    sides = nat.sides(incoming(a("10.1.0.1 60"), a("192.0.2.7 60")))
    reports = []
    for _ in range(2):
        nat.namesake.run("alg", "audit", *sides, *MAP, "--db", db)
        reports.append(nat.namesake.report(db)["findings"])
    assert reports[0] == reports[1]
    assert {(f["kind"], f["name"], f["severity"]) for f in reports[0]} == {("alg-fault", "a.example", "medium"),
                                                                           ("alg-rewrite", "a.example", "info")}


def test_both_sides_are_needed(namesake):
    assert "--outside" in namesake.run("alg", "audit", "--inside", "x", status=2).stderr


def test_captures_that_do_not_fit_are_refused_and_not_audited_in_part(nat, namesake, tmp_path):
    packets = [packet for n in range(100) for packet in incoming(a("10.0.0.1 60"), a("203.0.113.1 60"), time=n, id=n)]
    audit = ["alg", "audit", *nat.sides(packets), *MAP, "--db", tmp_path / "audit.db", "--memory"]
    refused = namesake.run(*audit, "128K", status=1)
    assert "raise --memory" in refused.stderr and not refused.stdout and not (tmp_path / "audit.db").exists()
    assert "a.example" in namesake.run(*audit, "1M").stdout
