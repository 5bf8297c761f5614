"""The rules of "alg translate" beyond the RFC's examples, the pcap it writes, and its command line."""

import os
import resource
from dataclasses import replace

import dns.flags
import dns.message
import dns.rcode
import dns.tsigkeyring
import dns.update
import pytest
from nat.natlab import (INSIDE, OUTSIDE, Device, Packet, answer, faults, query, read_pcap, reply, reverse, tshark,
                        write_pcap)

CLIENT, SERVER, SERVER_OUTSIDE = "198.51.100.7", "10.0.0.53", "203.0.113.153"
STATIC = ("--map", "10.0.0.0/25=203.0.113.128/25", "--map", f"{SERVER}={SERVER_OUTSIDE}",
          "--map", "fd00:1::/48=2001:db8:a::/48")
POOL = "--pool", "10.1.0.0/16=192.0.2.8/31"
SIGNATURE = "RRSIG A 13 2 300 20300101000000 20200101000000 1 example. AAAA"
SOA = "example 300 SOA ns.example. root.example. 1 2 3 4 5"


@pytest.fixture
def device(namesake, tmp_path):
    return lambda *flags: Device(namesake, tmp_path, *STATIC, *flags)


def asked(name, kind="A", time=1, tcp=False, **options):
    return Packet(OUTSIDE, time, CLIENT, SERVER_OUTSIDE, query(name, kind, id=int(time), **options), tcp=tcp)


def served(*records, name="a.example", kind="A", time=1, tcp=False, **options):
    return Packet(INSIDE, time, SERVER, CLIENT, reply(query(name, kind, id=int(time)), *records, **options), 53, 40000,
                  tcp)


def is_refusal(packet):
    return packet.realm == OUTSIDE and packet.message.rcode() == dns.rcode.REFUSED


def test_addresses_change_in_every_section_and_nothing_else_does(device):
    def message(a, b, aaaa):
        return served("a.example 60 CNAME B.example.", f"B.example 300 A {a}", "B.example 300 A 8.8.8.8",
                      'B.example 9 TXT "10.0.0.1"', authority=[SOA, f"ns.example 70 A {b}"],
                      additional=[f"ns.example 80 AAAA {aaaa}", "ns.example 80 AAAA ::ffff:10.0.0.1"])

    sent = device().one(message("10.0.0.1", "10.0.0.53", "fd00:1:0:7::1"))
    assert sent.wire == message("203.0.113.129", SERVER_OUTSIDE, "2001:db8:a:7::1").wire


def test_one_dynamic_record_zeroes_its_whole_rrset_and_no_other(device):
    sent = device(*POOL).one(served("a.example 300 A 10.0.0.1", "b.example 300 A 10.0.0.2", "A.example 300 A 10.1.0.1",
                                    "a.example 300 A 8.8.8.8"))
    assert [record.split(maxsplit=1)[1] for record in sent.records] == [
        "0 A 203.0.113.129", "300 A 203.0.113.130", "0 A 192.0.2.9", "0 A 8.8.8.8"]


@pytest.mark.parametrize("flags", [POOL, ("--pool", "10.1.0.0/16=192.0.2.8/29", "--max-temporary", 2)])
def test_records_are_dropped_when_no_binding_can_be_made(device, flags):
    nat = device(*flags)
    sent = nat.one(served(*(f"a.example 300 A 10.1.0.{n}" for n in (1, 2, 3)), authority=["example 5 NS ns.example."],
                          additional=["ns.example 5 A 10.1.0.4", "ns.example 5 TXT after"]))
    assert [record.split()[2] for record in sent.records] == ["A", "A", "NS", "TXT"]
    assert sent.records[2:] == ["example 5 NS ns.example.", 'ns.example 5 TXT "after"']
    assert "records dropped" in nat.log and faults(nat.audit(flags=STATIC + flags[:2])) == []


def test_an_unbound_ptr_query_is_refused_to_its_sender(device):
    sent = device(*POOL).one(asked(reverse("192.0.2.9"), "PTR", time=77, use_edns=0))
    assert is_refusal(sent)
    assert (sent.src, sent.sport, sent.dst, sent.dport) == (SERVER_OUTSIDE, 53, CLIENT, 40000)
    assert (sent.message.id, sent.question, sent.wire[4:12]) == (77, reverse("192.0.2.9"), b"\0\1" + bytes(6))


@pytest.mark.parametrize("between, refused", [
    pytest.param([], True, id="expires"),
    pytest.param([served("a.example 1 A 10.1.0.1", time=9)], False, id="a lookup restarts the timer"),
    pytest.param([Packet(OUTSIDE, 2, CLIENT, "192.0.2.9", b"", dport=80, tcp=True)], False, id="committed inward"),
    pytest.param([Packet(INSIDE, 2, "10.1.0.1", CLIENT, b"", dport=123)], False, id="committed outward"),
    pytest.param([Packet(INSIDE, 2, "10.1.0.1", "10.1.0.2", b"", dport=123)], True, id="traffic that stays inside")])
def test_the_holdout_timer_runs_on_packet_time(device, between, refused):
    sent = device(*POOL, "--holdout", 10).take(served("a.example 1 A 10.1.0.1"), *between,
                                               asked(reverse("192.0.2.9"), "PTR", time=15))
    assert is_refusal(sent[-1]) == refused


def test_a_reply_is_dropped_when_its_binding_has_expired(device):
    nat = device(*POOL, "--holdout", 10)
    _, inward = nat.take(served("a.example 1 A 10.1.0.1"), asked(reverse("192.0.2.9"), "PTR", time=2))
    assert nat.take(answer(inward, f"{inward.question} 60 PTR a.example.", delay=11)) == []
    assert "PTR replies dropped" in nat.log


def test_a_reply_is_dropped_when_its_host_has_another_alias_by_now(device):
    nat = device(*POOL, "--holdout", 10)
    _, inward, again = nat.take(served("a.example 1 A 10.1.0.1"), asked(reverse("192.0.2.9"), "PTR", time=2),
                                served("a.example 1 A 10.1.0.1", time=20))
    assert again.records == ["a.example 0 A 192.0.2.8"]
    assert nat.take(answer(inward, f"{inward.question} 60 PTR a.example.", delay=19)) == []


def test_ip6_arpa_is_mapped_both_ways_and_keeps_the_case_asked(device):
    nat, name = device(), reverse("2001:db8:a::c").upper()
    inward = nat.one(asked(name, "PTR"))
    assert inward.question.lower() == reverse("fd00:1::c")
    outward = nat.one(answer(inward, f"{inward.question} 60 PTR a.example."))
    assert (outward.question, outward.records) == (name, [f"{name} 60 PTR a.example."])


def test_a_classless_delegation_keeps_its_owner_with_the_question(device):
    nat = device()
    inward = nat.one(asked(reverse("203.0.113.129"), "PTR"))
    outward = nat.one(answer(inward, f"{inward.question} 60 CNAME 1.0-25.0.0.10.in-addr.arpa."))
    assert outward.records == [f"{reverse('203.0.113.129')} 60 CNAME 1.0-25.0.0.10.in-addr.arpa."]


def test_a_question_that_was_not_mapped_is_not_mapped_back(device):
    nat = device()
    response = answer(nat.one(asked(reverse("10.0.0.1"), "PTR")), f"{reverse('10.0.0.1')} 60 PTR a.example.")
    assert nat.one(response).wire == response.wire
    assert nat.audit() == []


def test_what_the_rfc_does_not_cover_passes_unchanged(device):
    update = dns.update.Update("example")
    update.add("a", 60, "A", "10.0.0.1")
    update.flags |= dns.flags.QR
    chaos = served("a.example 60 A 10.0.0.1")
    packets = [
        replace(chaos, wire=update.to_wire()),
        replace(chaos, time=2, wire=chaos.wire[:-12] + b"\0\3" + chaos.wire[-10:]),
        asked("113.0.203.in-addr.arpa", "PTR", time=3),
        asked(reverse("203.0.113.129"), "TXT", time=4),
        asked(reverse("8.8.8.8"), "PTR", time=5),
        Packet(INSIDE, 6, SERVER, CLIENT, query(reverse("10.0.0.1"), "PTR")),
        Packet(OUTSIDE, 7, CLIENT, SERVER_OUTSIDE, reply(query("w.example"), "w.example 5 A 203.0.113.129"), 53, 40000)]
    assert [sent.wire for sent in device(*POOL).take(*packets)] == [packet.wire for packet in packets]


def test_a_transfer_keeps_only_static_bindings(device):
    nat = device(*POOL)
    first = served(SOA, "a.example 60 A 10.0.0.1", "b.example 60 A 10.1.0.1", name="example", kind="AXFR", time=2,
                   tcp=True)
    later = dns.message.from_wire(served("c.example 60 A 10.1.0.1", f"{reverse('10.1.0.1')} 60 PTR b.example.",
                                         f"{reverse('10.0.0.1')} 60 PTR a.example.", SOA, time=2).wire)
    later.question = []
    _, one, two = nat.take(served("b.example 60 A 10.1.0.1"), first, replace(first, time=3, wire=later.to_wire()))
    assert one.records == [SOA, "a.example 60 A 203.0.113.129"]
    assert two.records == [f"{reverse('203.0.113.129')} 60 PTR a.example.", SOA]
    assert faults(nat.audit()) == []


@pytest.mark.parametrize("options, tcp, truncated", [({}, False, True), ({}, True, False),
                                                     ({"use_edns": 0, "payload": 1232}, False, False),
                                                     ({"use_edns": 0, "payload": 512}, False, True)])
def test_a_reply_that_grows_past_the_udp_size_is_truncated(device, options, tcp, truncated):
    nat = device()
    inward = nat.one(asked(reverse("203.0.113.129"), "PTR", tcp=tcp, **options))

    def response(padding):
        return answer(inward, f"{inward.question} 60 PTR a.example.",
                      additional=["a.example 5 TXT " + "x" * 200, "a.example 5 TXT " + "y" * padding])

    full = response(512 - len(response(1).wire) + 1)
    sent = nat.one(full)
    assert len(full.wire) == 512
    assert (bool(sent.message.flags & dns.flags.TC), len(sent.wire) <= 512) == (truncated, truncated)
    assert (len(sent.records), sent.message.edns) == (1 if truncated else 3, full.message.edns)


def test_a_reply_cut_in_mid_record_lets_no_address_out(device):
    whole = served("a.example 60 A 10.0.0.1", "a.example 60 A 10.0.0.2", flags=dns.flags.TC)
    assert device().one(replace(whole, wire=whole.wire[:-1])).records == ["a.example 60 A 203.0.113.129"]


def test_signatures_that_a_rewrite_breaks_are_removed(device):
    nat = device()
    sent = nat.one(served("a.example 60 A 10.0.0.1", f"a.example 60 {SIGNATURE}", flags=dns.flags.AD,
                          additional=["b.example 60 A 8.8.8.8", f"b.example 60 {SIGNATURE}"]))
    assert sent.records == ["a.example 60 A 203.0.113.129", "b.example 60 A 8.8.8.8", f"b.example 60 {SIGNATURE}"]
    assert not sent.message.flags & dns.flags.AD

    plain = served("a.example 60 A 10.0.0.1", time=2)
    sealed = plain.message
    sealed.use_tsig(dns.tsigkeyring.from_text({"key.": "c2VjcmV0"}))
    assert not nat.one(replace(plain, wire=sealed.to_wire())).message.had_tsig
    assert faults(nat.audit()) == []


def test_napt_shares_one_address_by_port(namesake, tmp_path):
    nat = Device(namesake, tmp_path, "--pool", "10.0.0.0/8=192.0.2.1", "--map", "10.0.0.1=192.0.2.1")
    hosts = ["10.0.0.7", "10.0.0.8", "10.0.0.1"]
    out = nat.take(*(Packet(INSIDE, n, host, CLIENT, query("w.example")) for n, host in enumerate(hosts)))
    assert {packet.src for packet in out} == {"192.0.2.1"}
    assert out[0].sport == 40000 and len({packet.sport for packet in out}) == 3
    back = nat.take(*(answer(packet, "w.example 5 A 8.8.8.8", delay=3) for packet in out))
    assert [(packet.dst, packet.dport) for packet in back] == [(host, 40000) for host in hosts]

    router = nat.one(Packet(OUTSIDE, 7, CLIENT, "192.0.2.1", query(reverse("192.0.2.1"), "PTR")))
    assert (router.dst, router.question) == ("10.0.0.1", reverse("10.0.0.1"))
    assert nat.one(answer(router, additional=["a.example 5 A 10.0.0.7"])).records == []


def test_a_sender_that_can_get_no_address_is_dropped(device):
    nat = device(*POOL)
    sent = nat.take(*(Packet(INSIDE, n, f"10.1.0.{n}", CLIENT, query("w.example")) for n in (1, 2, 3)))
    assert [packet.src for packet in sent] == ["192.0.2.9", "192.0.2.8"]
    assert "pool being empty: 1" in nat.log


def test_tshark_finds_nothing_wrong(device):
    nat = device(*POOL)
    queries = [asked(reverse("203.0.113.129"), "PTR", time=1, tcp=True), asked("a.example", time=2, tcp=True),
               asked(reverse("192.0.2.9"), "PTR", time=3, tcp=True), asked(reverse("192.0.2.9"), "PTR", time=4),
               asked(reverse("203.0.113.130"), "PTR", time=5)]
    queries += [replace(asked(reverse("2001:db8:a::1"), "PTR", time=6, tcp=tcp), src="2001:db8:ffff::1",
                        dst="2001:db8:a::53") for tcp in (False, True)]
    many = [f"a.example 60 A 10.{n % 2}.0.{n // 2}" for n in range(250)]
    inward = [packet for packet in nat.take(*queries) if packet.realm == INSIDE]
    nat.take(*(answer(p, *(many if p.question == "a.example" else [f"{p.question} 60 PTR a.example."]), delay=9)
               for p in inward))

    frames = tshark(nat.output, "_ws.expert.message", "_ws.malformed", "tcp.analysis.flags", "ip.checksum.status",
                    "udp.checksum.status", "tcp.checksum.status", "dns.qry.name", "tcp.stream", "tcp.srcport",
                    "tcp.seq", "tcp.nxtseq", "tcp.ack")
    expected = {}
    for remark, malformed, flagged, ip, udp, tcp, _, stream, port, seq, after, ack in frames:
        assert remark == "" or remark.startswith("Connection establish")
        assert (malformed, flagged, ip or "1", udp + tcp) == ("", "", "1", "1")
        if stream:
            assert (seq, ack) == (expected.get((stream, port == "53"), "0"), expected.get((stream, port != "53"), "0"))
            expected[stream, port == "53"] = after
    assert [frame[6] for frame in frames if frame[6]] == [packet.question for packet in nat.sent]
    assert len(nat.sent) == 12 and max(len(packet.wire) for packet in nat.sent) > 1500


class TestCommandLine:
    @pytest.fixture
    def capture(self, tmp_path):
        return write_pcap(tmp_path / "in.pcap", [served("a.example 60 A 10.0.0.1", time=n) for n in range(1, 200)])

    def test_it_works_in_a_pipe(self, namesake, capture, tmp_path):
        os.mkfifo(tmp_path / "pipe")
        reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
        with capture.open() as stdin:
            namesake.run("alg", "translate", "--from-inside", "-", "--output", tmp_path / "pipe", *STATIC, stdin=stdin)
        (tmp_path / "out").write_bytes(os.read(reader, 1 << 20))
        os.close(reader)
        assert len(read_pcap(tmp_path / "out")) == 199

    def test_a_capture_of_both_directions_draws_a_warning(self, device):
        nat = device()
        nat.take(asked("a.example"), answer(asked("a.example")))
        assert nat.log.count("--from-outside holds both a query and its reply") == 1

    def test_it_never_writes_over_an_input(self, namesake, capture, tmp_path):
        before = capture.read_bytes()
        (tmp_path / "link").symlink_to(capture)
        for source, output in [(capture, tmp_path / "link"), (tmp_path, capture), (f"pcapfile:{capture}", capture),
                               ("-", capture)]:
            with capture.open() as stdin:
                done = namesake.run("alg", "translate", "--from-outside", source, "-o", output, status=2, stdin=stdin)
            assert "is read by --from-outside" in done.stderr
        assert capture.read_bytes() == before

    def test_a_failure_leaves_the_old_output(self, namesake, capture, tmp_path):
        old = tmp_path / "out.pcap"
        old.write_text("old")
        done = namesake.run("alg", "translate", "--from-inside", capture, "-o", old, *STATIC, status=1,
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)))
        assert f"{old}: cannot write the pcap: File too large" in done.stderr
        done = namesake.run("alg", "translate", "--from-inside", tmp_path / "none", "-o", old, *STATIC, status=1)
        assert "none" in done.stderr
        assert old.read_text() == "old" and sorted(tmp_path.iterdir()) == [capture, old]

    @pytest.mark.parametrize("flags, complaint", [
        ([], "--from-inside, --from-outside or both"),
        (["--from-inside", "-", "--from-outside", "-"], "standard input"),
        (["--from-inside", "x", "--pool", "fd00::/64=2001:db8::/64"], "IPv4 only"),
        (["--from-inside", "x", *POOL, "--pool", "10.2.0.0/16=192.0.2.0/24"], "overlap"),
        (["--from-inside", "x", "--map", "10.0.0.0/8=192.0.2.1"], "differ in length"),
        (["--from-inside", "x", *POOL, "--idle", "soon"], "--idle")])
    def test_wrong_usage(self, namesake, tmp_path, flags, complaint):
        assert complaint in namesake.run("alg", "translate", "-o", tmp_path / "out", *flags, status=2).stderr
        assert list(tmp_path.iterdir()) == []
