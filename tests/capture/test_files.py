"""Containers, compression, several files as one stream, and files that are not as they should be."""

import bz2
import gzip
import lzma
import os
import random
import resource
import struct
import subprocess

import pytest

import wire
from wire import START, frames, pcap


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lambda data: lzma.compress(data, preset=0),
               "zstd": zstd}
CONTAINERS = {
    "pcap": pcap,
    "big-endian": lambda packets: pcap(packets, order=">"),
    "nanosecond": lambda packets: pcap(packets, magic=0xA1B23C4D),
    "patched": lambda packets: pcap(packets, magic=0xA1B2CD34),
    "pcapng": wire.pcapng,
    "big-endian-pcapng": lambda packets: wire.pcapng(packets, ">"),
    "erf": wire.erf,
    "dnstap": lambda packets: wire.dnstap(wire.dnstap_frame(5, data[42:], time) for time, data in packets),
}
FRAME = frames(1)[0][1]
CUT = "namesake: warning: a: cut short in mid-packet; read up to the cut\n"


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def read(namesake):
    """Gives the numbers of the queries that frames() made, and standard error."""
    def run(*captures, status=0, **options):
        done = namesake.run("messages", *captures, status=status, **options)
        return [int(line.split()[7][1:]) for line in done.stdout.splitlines()], done.stderr
    return run


def save(name, content):
    os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
    with open(name, "wb") as file:
        file.write(content)
    return name


def times(namesake, name):
    return [round(message["time"] * 1e6) for message in namesake.json("messages", name)]


@pytest.mark.parametrize("container", CONTAINERS)
def test_containers_are_known_by_content_and_may_be_joined(namesake, container):
    packets = frames(3000, step=1013)
    save("notes.txt", CONTAINERS[container](packets[:1]) + CONTAINERS[container](packets[1:]))
    assert times(namesake, "notes.txt") == [time for time, _ in packets]


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_cut_file_is_read_up_to_the_cut(read, container):
    whole, shorter = CONTAINERS[container](frames(10)), CONTAINERS[container](frames(9))
    for content in (whole[:-20], whole[:len(shorter) + 3], shorter + bytes(5000)):
        assert read(save("a", content)) == (list(range(9)), CUT)


@pytest.mark.parametrize("method", COMPRESSORS)
def test_compression_in_several_streams(read, method):
    compress, content = COMPRESSORS[method], pcap(frames(4000))
    streams = [compress(part) for part in (content[:3], b"", content[3:200001], content[200001:])]
    save("a", b"".join(streams[:3]) + bytes(4) + streams[3])
    assert read("a") == (list(range(4000)), "")
    with subprocess.Popen(["cat", "a"], stdout=subprocess.PIPE) as cat:
        assert read("-", stdin=cat.stdout) == (list(range(4000)), "")


@pytest.mark.parametrize("method", COMPRESSORS)
def test_compressed_data_that_is_cut_or_damaged(read, method):
    first, second = COMPRESSORS[method](pcap(frames(100))), COMPRESSORS[method](pcap(frames(100, 100)))
    assert read(save("a", first + second[:12])) == (list(range(100)), CUT)

    numbers, error = read(save("a", first + second[:6] + b"\xff" * 100), status=1)
    assert numbers == list(range(100)) and error.startswith(f"namesake: a: the {method} data ")
    numbers, error = read(save("a", first + b"some trailing text"), status=1)
    assert numbers == list(range(100)) and f"followed by something else, near byte {len(first)}\n" in error


def test_pcapng_with_mixed_links_and_clocks(namesake):
    ip, second = FRAME[14:], START // 10**6
    save("a", wire.section() + wire.interface(1) + wire.interface(101, 9, offset=second) + wire.interface(189) +
         wire.interface(276, 0x80 | 20) + wire.interface(1, 18, offset=second) + wire.block(5, bytes(300_000)) +
         wire.packet_block(START + 1, FRAME) + wire.packet_block(2999, ip, 1) +
         wire.packet_block(second << 20 | 1 << 19, b"\x08\0" + bytes(18) + ip, 3) +
         wire.packet_block(75 * 10**16, FRAME, 4) + wire.block(3, struct.pack("<I", len(FRAME)) + FRAME) +
         wire.block(2, struct.pack("<HH4I", 1, 9, 0, 5000, len(ip), len(ip)) + ip))
    assert [time - START for time in times(namesake, "a")] == [1, 2, 500_000, 750_000, 750_000, 5]


def test_impossible_times_are_held_to_1970_and_2106(namesake):
    save("a", wire.section() + wire.interface(1, 0) + wire.interface(1, 6, offset=-2**62) +
         wire.packet_block(2**64 - 1, FRAME) + wire.packet_block(START, FRAME, 1))
    assert times(namesake, "a") == [(2**32 - 1) * 10**6, 0]


def test_erf_record_types(read):
    ip = FRAME[14:]
    save("a", wire.erf_record(START, 27, bytes(16), 16) + wire.erf_record(0, 48, bytes(8), 0) +
         wire.erf_record(START, 0x80 | 16, b"\x80" + bytes(17) + FRAME, len(FRAME)) +
         wire.erf_record(START, 22, ip, len(ip)) + wire.erf_record(START, 1, b"\xff\3\0\x21" + ip, len(ip) + 4) +
         wire.erf_record(START, 3, bytes(52), 52))
    assert read("a", status=1) == (
        [0, 0, 0], "namesake: a: ERF record type 3 is not supported; only Ethernet, PoS and IP are\n")


def test_uris(read):
    content = wire.erf(frames(20))
    save("a", content)
    save("a.xz", lzma.compress(content[:100]) + lzma.compress(content[100:]))
    save("b", pcap(frames(20)))
    save("erf:c", pcap(frames(20)))
    for uri in ("erf:a", "erf:a.xz", "pcapfile:b", "erf:c"):
        assert read(uri) == (list(range(20)), ""), uri
    assert read("erf:" + save("a", content[:-9])) == (list(range(19)), CUT.replace("a:", "erf:a:"))
    assert read("erf:missing", status=1) == ([], "namesake: erf:missing: No such file or directory\n")
    assert "keeps only the headers" in read("tsh:a", status=1)[1]


def test_provenance_records_are_passed_over_in_a_uri_and_in_pcapng(read):
    records = [wire.erf_record(START, 27, bytes(16), 16), *(wire.erf([packet]) for packet in frames(3))]
    assert read("erf:" + save("a", b"".join(records))) == ([0, 1, 2], "")
    save("b", wire.section() + wire.interface(197) + b"".join(wire.packet_block(1, record) for record in records))
    assert read("b") == ([0, 1, 2], "")


def test_a_live_uri_is_refused(read):
    assert "not a capture file" in read("int:no-such-interface", status=2)[1]


def test_rotated_files_are_one_stream_with_few_descriptors(read):
    names = [save(f"rotated/{n * 7919 % 1500}", pcap(frames(2, 2 * n))) for n in range(1500)]
    random.Random(1).shuffle(names)

    def few_descriptors():
        resource.setrlimit(resource.RLIMIT_NOFILE, (16, 16))

    assert read(*names, preexec_fn=few_descriptors) == (list(range(3000)), "")
    assert read("rotated", preexec_fn=few_descriptors) == (list(range(3000)), "")


def test_overlapping_files_are_merged(read):
    packets = frames(900)
    save("a", gzip.compress(pcap(packets[0::3])))
    save("b", wire.pcapng(packets[1::3]))
    with subprocess.Popen(["cat", save("c", wire.erf(packets[2::3]))], stdout=subprocess.PIPE) as cat:
        fd = cat.stdout.fileno()
        assert read(f"/dev/fd/{fd}", "b", "a", pass_fds=[fd]) == (list(range(900)), "")


def test_too_many_overlapping_files_lose_order_but_no_packet(read):
    packets = frames(700)
    numbers, warning = read(*(save(str(n), pcap(packets[n::70])) for n in range(70)))
    assert sorted(numbers) == list(range(700))
    assert warning == "namesake: warning: 64: more than 64 files overlap in time; this one and others are read late\n"


def test_a_directory_with_other_things_in_it(read):
    save("d/monday/a", pcap(frames(2)))
    save("d/b", pcap(frames(2, 2)))
    save("d/idle", pcap([]))
    save("d/.b.partial", pcap(frames(2, 9)))
    save("d/README", b"Captures from the resolver.\n")
    save("d/begun", b"")
    os.symlink("..", "d/monday/loop")
    os.symlink("gone", "d/dangling")
    os.mkfifo("d/fifo")
    assert read("d") == (
        [0, 1, 2, 3], "namesake: warning: d/begun: empty; passed over\n"
                      "namesake: warning: d/README: not a capture; passed over\n")


@pytest.mark.parametrize("content, cause", [
    (b"127.0.0.1\tlocalhost\n" * 20000, "not a capture or a query log: it is text, but no known kind of query"),
    (random.Random(1).randbytes(300_000), "not a capture"),
    (bytes(1000), "not a capture"),
    (gzip.compress(b"hello"), "not a capture"),
    (wire.dnstap([], b"protobuf:other"), "not a capture"),
    (pcap([], link=127), "link type 127 (IEEE802_11_RADIO) is not supported"),
    (wire.section() + wire.interface(189) + wire.packet_block(1, b"x"), "link type 189 (USB_LINUX) is not supported"),
    (wire.section() + wire.packet_block(1, b"x"), "damaged at byte 28: a packet is from an interface that was not"),
    (wire.section() + wire.interface(1, 99), "damaged at byte 28: an interface has an impossible clock"),
], ids=range(9))
def test_a_bad_file_is_one_line_before_any_packet(read, content, cause):
    numbers, error = read(save("good", pcap(frames(5))), save("bad", content), status=1)
    assert not numbers and error.startswith("namesake: bad: " + cause) and error.count("\n") == 1


def test_nothing_to_read(read):
    save("d/README", b"nothing yet")
    assert read("missing", status=1)[1] == "namesake: missing: No such file or directory\n"
    assert read(save("a", b""), status=1)[1] == "namesake: a: empty\n"
    assert read("d", status=1)[1] == "namesake: d: holds no capture\n"
    assert read("-", "-", status=2, input="")[1] == "namesake: standard input can be read only once\n"
    assert read(save("a", pcap([]))) == ([], "")


def test_a_read_error(read):
    with open("a", "wb") as write_only:
        error = read("-", status=1, stdin=write_only)[1]
    assert error == "namesake: standard input: cannot read at byte 0: Bad file descriptor\n"


def test_damage_ends_only_its_own_file(read):
    start = pcap(frames(3))
    save("a", start + b"\xee" * 100)
    save("b", pcap(frames(3, 3)))
    assert read("a", "b", status=1) == (
        list(range(6)), f"namesake: a: damaged at byte {len(start)}: a packet claims to be over 1 MiB\n")


def test_replay_knows_a_capture_in_any_container(namesake):
    packets = frames(50, step=1013)
    namesake.run("replay", "--db", "db", save("a", pcap(packets[:30])))
    for name in CONTAINERS.keys() - {"dnstap"}:
        save(f"copies/{name}", gzip.compress(CONTAINERS[name](packets)))
    namesake.run("replay", "--db", "db", "copies")
    assert namesake.report("db")["totals"]["packets"] == 50


def test_bytes_of_no_known_format(read):
    assert "the content is not pcap, pcapng, ERF or dnstap" in read(save("a", bytes(range(256)) * 99), status=1)[1]
