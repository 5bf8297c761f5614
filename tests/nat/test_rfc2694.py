"""Each step of sections 5 and 6 that crosses the device. The others are between hosts of one realm."""

import pytest
from nat.natlab import INSIDE, OUTSIDE, Device, Packet, answer, faults, query, reverse, rewrites

ROOT, THEIR_SERVER, HOST_X = "198.41.0.4", "171.68.1.1", "171.68.10.1"
OUR_SERVER_OUTSIDE = "131.108.1.8"
A_OUTSIDE = "131.108.1.1"  # the RFC's .12; it sets no order of allocation


def ends(packet):
    return packet.realm, packet.src, packet.dst


def referral(asked, zone):
    return answer(asked, authority=[f"{zone} 86400 NS ns.External.Com."],
                  additional=[f"ns.External.Com 86400 A {THEIR_SERVER}"])


def session(realm, time, src, dst):
    return Packet(realm, time, src, dst, b"not DNS", dport=443)


class TestBidirectionalNat:
    SERVER, HOST_A = "172.19.2.1", "172.19.1.10"

    @pytest.fixture
    def nat(self, namesake, tmp_path):
        device = Device(namesake, tmp_path, "--map", f"{self.SERVER}={OUR_SERVER_OUTSIDE}",
                        "--pool", "172.19.0.0/16=131.108.1.0/24")
        yield device
        assert faults(device.audit()) == []

    def passes_unchanged(self, nat, packet):
        sent = nat.one(packet)
        assert sent.wire == packet.wire
        return sent

    @pytest.mark.parametrize("name, kind, zone, record", [
        pytest.param("X.External.Com", "A", "External.Com", f"A {HOST_X}", id="5.1"),
        pytest.param(reverse(HOST_X), "PTR", "68.171.in-addr.arpa", "PTR X.External.Com.", id="5.2")])
    def test_outgoing_lookup(self, nat, name, kind, zone, record):
        step2 = self.passes_unchanged(nat, Packet(INSIDE, 1, self.SERVER, ROOT, query(name, kind)))
        assert ends(step2) == (OUTSIDE, OUR_SERVER_OUTSIDE, ROOT)
        step3 = self.passes_unchanged(nat, referral(step2, zone))
        assert ends(step3) == (INSIDE, ROOT, self.SERVER)
        step4 = self.passes_unchanged(nat, Packet(INSIDE, 2, self.SERVER, THEIR_SERVER, query(name, kind, id=2)))
        assert ends(step4) == (OUTSIDE, OUR_SERVER_OUTSIDE, THEIR_SERVER)
        step5 = self.passes_unchanged(nat, answer(step4, f"{name} 3600 {record}"))
        assert ends(step5) == (INSIDE, THEIR_SERVER, self.SERVER)

    def look_up_a(self, nat):
        step4 = self.passes_unchanged(nat, Packet(OUTSIDE, 1, THEIR_SERVER, OUR_SERVER_OUTSIDE, query("A.Private.com")))
        return step4, nat.one(answer(step4, f"A.Private.com 3600 A {self.HOST_A}"))

    def test_5_3_incoming_lookup(self, nat):
        step4, step5 = self.look_up_a(nat)
        assert ends(step4) == (INSIDE, THEIR_SERVER, self.SERVER)
        assert ends(step5) == (OUTSIDE, OUR_SERVER_OUTSIDE, THEIR_SERVER)
        assert step5.records == [f"A.Private.com 0 A {A_OUTSIDE}"]
        assert rewrites(nat.audit()) == [("a.private.com", [self.HOST_A], [A_OUTSIDE])]

    def test_5_4_incoming_reverse_lookup_during_the_session(self, nat):
        self.look_up_a(nat)
        assert nat.take(session(OUTSIDE, 2, HOST_X, A_OUTSIDE)) == []
        asked = query("1.1.108.131.IN-ADDR.ARPA", "PTR", id=2)
        step4 = nat.one(Packet(OUTSIDE, 600, THEIR_SERVER, OUR_SERVER_OUTSIDE, asked))
        assert (*ends(step4), step4.question) == (INSIDE, THEIR_SERVER, self.SERVER, "10.1.19.172.IN-ADDR.ARPA")
        step5 = nat.one(answer(step4, "10.1.19.172.IN-ADDR.ARPA 3600 PTR A.Private.Com."))
        assert (*ends(step5), step5.question) == (OUTSIDE, OUR_SERVER_OUTSIDE, THEIR_SERVER, "1.1.108.131.IN-ADDR.ARPA")
        assert step5.records == ["1.1.108.131.IN-ADDR.ARPA 0 PTR A.Private.Com."]


class TestTwiceNat:
    SERVER, HOST_A = "171.68.2.1", "171.68.1.10"
    THEIR_SERVER_INSIDE, X_INSIDE = "10.0.0.1", "10.0.0.2"  # the RFC gives X 10.0.0.254

    @pytest.fixture
    def nat(self, namesake, tmp_path):
        device = Device(namesake, tmp_path, "--map", f"{self.SERVER}={OUR_SERVER_OUTSIDE}",
                        "--pool", "171.68.0.0/16=131.108.1.0/24", "--twice", "171.68.0.0/16=10.0.0.0/8")
        yield device
        assert faults(device.audit()) == []

    def look_up_x(self, nat):
        step2 = nat.one(Packet(INSIDE, 1, self.SERVER, ROOT, query("X.External.Com")))
        step3 = nat.one(referral(step2, "External.Com"))
        step4 = nat.one(Packet(INSIDE, 2, self.SERVER, self.THEIR_SERVER_INSIDE, query("X.External.Com", id=2)))
        return step2, step3, step4, nat.one(answer(step4, f"X.External.Com 3600 A {HOST_X}"))

    def test_6_1_outgoing_lookup(self, nat):
        step2, step3, step4, step5 = self.look_up_x(nat)
        assert (*ends(step2), step2.wire) == (OUTSIDE, OUR_SERVER_OUTSIDE, ROOT, query("X.External.Com"))
        assert ends(step3) == (INSIDE, ROOT, self.SERVER)
        assert step3.records == ["External.Com 86400 NS ns.External.Com.",
                                 f"ns.External.Com 0 A {self.THEIR_SERVER_INSIDE}"]
        assert (*ends(step4), step4.wire) == (OUTSIDE, OUR_SERVER_OUTSIDE, THEIR_SERVER, query("X.External.Com", id=2))
        assert ends(step5) == (INSIDE, self.THEIR_SERVER_INSIDE, self.SERVER)
        assert step5.records == [f"X.External.Com 0 A {self.X_INSIDE}"]

    def test_6_2_outgoing_reverse_lookup(self, nat):
        self.look_up_x(nat)
        alias, real = reverse(self.X_INSIDE), reverse(HOST_X)
        step2 = nat.one(Packet(INSIDE, 3, self.SERVER, ROOT, query(alias, "PTR", id=3)))
        assert (*ends(step2), step2.question) == (OUTSIDE, OUR_SERVER_OUTSIDE, ROOT, real)
        step3 = nat.one(referral(step2, "68.171.in-addr.arpa"))
        assert (*ends(step3), step3.question) == (INSIDE, ROOT, self.SERVER, alias)
        assert step3.records == ["68.171.in-addr.arpa 86400 NS ns.External.Com.",
                                 f"ns.External.Com 0 A {self.THEIR_SERVER_INSIDE}"]
        step4 = nat.one(Packet(INSIDE, 4, self.SERVER, self.THEIR_SERVER_INSIDE, query(alias, "PTR", id=4)))
        assert (*ends(step4), step4.question) == (OUTSIDE, OUR_SERVER_OUTSIDE, THEIR_SERVER, real)
        step5 = nat.one(answer(step4, f"{real} 3600 PTR X.External.Com."))
        assert (*ends(step5), step5.question) == (INSIDE, self.THEIR_SERVER_INSIDE, self.SERVER, alias)
        assert step5.records == [f"{alias} 0 PTR X.External.Com."]

    def look_up_a(self, nat):
        step4 = nat.one(Packet(OUTSIDE, 1, THEIR_SERVER, OUR_SERVER_OUTSIDE, query("A.Private.com")))
        return step4, nat.one(answer(step4, f"A.Private.com 3600 A {self.HOST_A}"))

    def test_6_3_incoming_lookup(self, nat):
        step4, step5 = self.look_up_a(nat)
        assert (*ends(step4), step4.wire) == (INSIDE, self.THEIR_SERVER_INSIDE, self.SERVER, query("A.Private.com"))
        assert ends(step5) == (OUTSIDE, OUR_SERVER_OUTSIDE, THEIR_SERVER)
        assert step5.records == [f"A.Private.com 0 A {A_OUTSIDE}"]

    def test_6_4_incoming_reverse_lookup_during_the_session(self, nat):
        self.look_up_a(nat)
        assert nat.take(session(OUTSIDE, 2, HOST_X, A_OUTSIDE)) == []
        step4 = nat.one(Packet(OUTSIDE, 600, THEIR_SERVER, OUR_SERVER_OUTSIDE, query(reverse(A_OUTSIDE), "PTR", id=2)))
        assert (*ends(step4), step4.question) == (INSIDE, self.THEIR_SERVER_INSIDE, self.SERVER, reverse(self.HOST_A))
        step5 = nat.one(answer(step4, f"{reverse(self.HOST_A)} 3600 PTR A.Private.Com."))
        assert (*ends(step5), step5.question) == (OUTSIDE, OUR_SERVER_OUTSIDE, THEIR_SERVER, reverse(A_OUTSIDE))
        assert step5.records == [f"{reverse(A_OUTSIDE)} 0 PTR A.Private.Com."]
