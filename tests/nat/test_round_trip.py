"""Seeded properties of translation and audit together."""

import random
from dataclasses import replace

import pytest
from nat.natlab import INSIDE, OUTSIDE, Device, Packet, answer, faults, query, reverse, rewrites

STATIC = [("10.0.0.0/16", "131.108.0.0/16"), ("10.0.0.53", "192.0.2.53"), ("fd00:1::/48", "2001:db8:abc::/48")]
SIGNATURE = "RRSIG A 13 2 300 20300101000000 20200101000000 1 example. AAAA"


def static_flags(order):
    return [word for pair in STATIC for word in ("--map", "=".join(pair[::order]))]


def some_name(rng):
    return "".join(rng.choice([c, c.upper()]) for c in rng.choice(["www", "db.eng", "ns", "mail.eng"])) + ".example"


def some_address(rng, networks):
    return f"{rng.choice(networks)}.{rng.randrange(1, 3)}.{rng.randrange(1, 20)}"


def some_rrset(rng, networks, extras):
    name, ttl = some_name(rng), rng.choice([0, 5, 3600])
    data = rng.choice([
        lambda: [f"A {some_address(rng, networks)}" for _ in range(rng.randrange(1, 5))] + rng.choice(extras),
        lambda: [f"AAAA {rng.choice(['fd00:1', '2001:4860'])}::{rng.randrange(99):x}"],
        lambda: [rng.choice(["CNAME ", "NS ", "MX 10 ", "SRV 1 2 3 "]) + some_name(rng) + "."],
        lambda: [f"SOA {some_name(rng)}. {some_name(rng)}. 1 2 3 4 5"],
        lambda: [rng.choice(['TXT "10.0.0.1"', r"TYPE999 \# 4 0a000001"])]])()
    return [f"{name} {ttl} {text}" for text in data]


def some_query(rng, number, realm, client, server, reversible):
    """Its size leaves room for any reply, since truncation cannot be undone."""
    name, kind = (reverse(rng.choice(reversible)), "PTR") if rng.random() < 0.4 else (some_name(rng), "A")
    wire = query(name, kind, id=number, use_edns=0, payload=4096)
    return Packet(realm, number + rng.random() / 2, client, server, wire, rng.randrange(1024, 65536), 53,
                  rng.random() < 0.3)


def some_reply(rng, asked, networks, extras):
    sections = [[r for _ in range(rng.randrange(3)) for r in some_rrset(rng, networks, extras)] for _ in range(3)]
    if asked.question.endswith(".arpa"):
        sections[0] = [f"{asked.question} 60 PTR {some_name(rng)}."]
    return answer(asked, *sections[0], authority=sections[1], additional=sections[2])


def meaning(packet):
    """All but the compression, which may take a name's case from an earlier one."""
    return replace(packet, time=round(packet.time, 6), wire=packet.wire[:12]), packet.question, \
        [record.lower() for record in packet.records]


@pytest.mark.parametrize("seed", range(3))
def test_a_static_translation_there_and_back_restores_each_message(namesake, tmp_path, seed):
    rng = random.Random(seed)
    reversible = ["131.108.0.7", "131.108.200.200", "192.0.2.53", "2001:db8:abc::f", "8.8.8.8"]
    queries = [some_query(rng, n, OUTSIDE, "198.51.100.7", "192.0.2.53", reversible) for n in range(100)]
    replies = [some_reply(rng, asked, ["10.0", "8.8"], [[]])
               for asked in Device(namesake, tmp_path, *static_flags(1)).take(*queries)]
    there = Device(namesake, tmp_path, *static_flags(1))
    sent = there.take(*queries, *replies)
    assert faults(there.audit()) == []

    # To the mirror image of a device, its outside is the inside.
    mirrored = [replace(packet, realm=INSIDE if packet.sport == 53 else OUTSIDE) for packet in sent]
    back = Device(namesake, tmp_path, *static_flags(-1)).take(*mirrored)
    originals = sorted(queries + replies, key=lambda packet: packet.time)
    assert sum(a.wire != b.wire for a, b in zip(originals, sent)) > 50
    assert [meaning(replace(p, realm="")) for p in back] == [meaning(replace(p, realm="")) for p in originals]
    assert all(a.wire == b.wire for a, b in zip(originals, back) if not a.question.endswith(".arpa"))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("twice", [[], ["--twice", "10.1.0.0/16=172.16.0.0/28"]], ids=["bi-directional", "twice"])
def test_the_audit_of_our_own_translation_finds_no_fault(namesake, tmp_path, seed, twice):
    rng = random.Random(seed)
    flags = *static_flags(1), "--pool", "10.1.0.0/16=192.0.2.48/29", "--holdout", 8, *twice
    pooled = [f"192.0.2.{n}" for n in range(48, 56)]
    queries = [some_query(rng, n, OUTSIDE, "198.51.100.7", "192.0.2.53", pooled + ["131.108.0.7", "10.0.1.1"])
               if n % 3 else some_query(rng, n, INSIDE, "10.0.0.53", "198.51.100.53", ["172.16.0.1", "10.0.1.1"])
               for n in range(90)]

    # What a server is asked depends on the bindings that earlier replies made, so the story grows in stages.
    replies = []
    for until in range(15, 91, 15):
        sent = Device(namesake, tmp_path, *flags).take(*queries[:until], *replies)
        replies += [some_reply(rng, p, ["10.0", "10.1", "8.8"], [[], [], [SIGNATURE]])
                    for p in sent if p.dport == 53 and p.time >= until - 15]
    nat = Device(namesake, tmp_path, *flags)
    nat.take(*queries, *replies)
    findings = nat.audit()
    assert faults(findings) == []
    assert len(rewrites(findings)) > 5
