"""Scores reconstructed lookups against what real libraries were asked, and slows recorded clients down."""

import bisect
import gzip
import ipaddress
import json
import lzma
import random
import struct
from collections import Counter, defaultdict
from pathlib import Path

CORPUS = Path(__file__).resolve().parent / "analysis/corpus"


def capture(scenario):
    return CORPUS.parents[2] / "data/demo.pcap.gz" if scenario == "collisions" else CORPUS / f"{scenario}.pcap.gz"


def true_lookups(scenario):
    return [json.loads(line) for line in lzma.open(CORPUS / f"{scenario}.lookups.xz")]


def true_clients(scenario):
    return [json.loads(line) for line in (CORPUS / f"{scenario}.clients.jsonl").read_text().splitlines()]


def candidates(lookup):
    """The chain without the targets of CNAMEs."""
    return tuple(name for name in lookup["chain"] if f"{name}.".startswith(f"{lookup['name']}."))


def score(truth, found):
    """F1 over whole chains, and the share of the matches whose outcome is positive just when the true one is."""
    def identity(lookup):
        chain = candidates(lookup)
        return lookup["client"], chain, len(chain) > 1 and lookup["name"]

    matches = (Counter(map(identity, truth)) & Counter(map(identity, found))).total()
    wanted, got = (Counter((identity(x), x["outcome"] == "positive") for x in side) for side in (truth, found))
    return 2 * matches / (len(truth) + len(found)), (wanted & got).total() / matches


def packets(path):
    """Pairs of microseconds and frame, from a gzipped little-endian pcap."""
    data, at = gzip.decompress(path.read_bytes()), 24
    while at < len(data):
        seconds, fraction, size, _ = struct.unpack_from("<4I", data, at)
        yield seconds * 10**6 + fraction, data[at + 16:at + 16 + size]
        at += 16 + size


def question(frame):
    """For DNS: the asker, a key shared by the exchange or connection, and the name and type if the frame has them."""
    if frame[12:14] == b"\x08\x00":
        protocol, ends, body = frame[23], (frame[26:30], frame[30:34]), frame[34:]
    elif frame[12:14] == b"\x86\xdd":
        protocol, ends, body = frame[20], (frame[22:38], frame[38:54]), frame[54:]
    else:
        return None
    if protocol not in (6, 17):
        return None
    ports = struct.unpack_from("!HH", body)
    client, port = str(ipaddress.ip_address(ends[ports[0] == 53])), ports[ports[0] == 53]
    message = body[8:] if protocol == 17 else body[(body[12] >> 4) * 4 + 2:]
    labels, at = [], 12
    while at < len(message) and message[at]:
        labels.append(message[at + 1:at + 1 + message[at]].decode("latin-1").lower())
        at += message[at] + 1
    return client, (client, port, protocol == 17 and message[:2]), ".".join(labels), message[at + 1:at + 3]


def stretched(scenario, gap, seed=1):
    """The packets, with each candidate after the first delayed by a further `gap` microseconds, give or take half."""
    generator, steps, delays, taken = random.Random(seed), defaultdict(list), {}, set()
    for number, lookup in enumerate(true_lookups(scenario)):
        delay = 0
        for name in lookup["chain"]:
            steps[lookup["client"], name].append((lookup["time"] * 10**6, number, delay))
            delay += round(gap * generator.uniform(0.5, 1.5))
    parsed = [(time, frame, question(frame)) for time, frame in packets(capture(scenario))]
    for time, _, asked in parsed:
        if asked and asked[1] not in delays and (asked[0], asked[2]) in steps:
            own = steps[asked[0], asked[2]]
            begun = own[:bisect.bisect(own, (time + 1,))] or own[:1]
            # Lookups of one name that began together take its queries in turn.
            waiting = [step for step in begun[-16:]
                       if begun[-1][0] - step[0] < 200_000 and (step[1], *asked[2:]) not in taken]
            _, number, delays[asked[1]] = (waiting or begun[-1:])[0]
            taken.add((number, *asked[2:]))
    moved = [(time + (delays.get(asked[1], 0) if asked else 0), frame) for time, frame, asked in parsed]
    return sorted(moved, key=lambda packet: packet[0])
