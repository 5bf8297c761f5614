"""dnstap files, whose frames are out of order. dnstap/ has real servers' files, each with tcpdump's view of the run."""

import collections
import random

import pytest

import wire
from wire import START


def batched(count, step, threads=8):
    """Queries as threads write them: each in order, but in batches of up to 50."""
    draw, queues, frames = random.Random(1), [[] for _ in range(threads)], []
    for n in range(count):
        queue = draw.choice(queues)
        queue.append(wire.dnstap_frame(5, wire.query(f"n{n}"), START + n * step))
        if len(queue) >= draw.randrange(10, 50):
            frames += queue
            queue.clear()
    return frames + sum(queues, [])


def test_late_frames_are_sorted_across_rotated_files(namesake, tmp_path):
    frames = batched(3000, 300_000)
    (tmp_path / "a").write_bytes(wire.dnstap(frames[:1500]))
    (tmp_path / "b").write_bytes(wire.dnstap(frames[1500:]))
    assert [m["qname"] for m in namesake.json("messages", tmp_path)] == [f"n{n}" for n in range(3000)]


def test_more_frames_than_there_is_room_for(namesake, tmp_path):
    frames = [wire.dnstap_frame(5, wire.query(f"n{n ^ 7}") + bytes(60000), START + (n ^ 7)) for n in range(1280)]
    (tmp_path / "tap").write_bytes(wire.dnstap(frames))
    assert [m["qname"] for m in namesake.json("messages", tmp_path / "tap")] == [f"n{n}" for n in range(1280)]


def test_a_file_that_grows_by_earlier_frames_counts_once(namesake, tmp_path):
    frames = batched(3000, 1000)
    for count in (700, 3000, 3000, 1024):
        (tmp_path / "tap").write_bytes(wire.dnstap(frames[:count]))
        namesake.run("replay", "--db", tmp_path / "db", tmp_path / "tap")
    assert namesake.report(tmp_path / "db")["totals"]["queries"] == 3000


@pytest.mark.parametrize("server", ["bind", "unbound-4-threads"])
def test_real_servers_give_the_lookups_of_their_packets(namesake, source, server):
    def lookups(kind):
        found = namesake.json("lookups", source / f"tests/capture/dnstap/{server}.{kind}.gz")
        return collections.Counter((lookup["name"], str(lookup["chain"])) for lookup in found)

    assert lookups("dnstap") == lookups("pcap")
