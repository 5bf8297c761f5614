"""After a fix, the report says what has ended and when, and tells that from what was merely not seen again."""

import pytest

from simulator.wire import NXDOMAIN
from stories.site import START, Reply, Site

DAY, FIXED = 86400, 1000
OWN, HOSTS = "corp.acme.com", ["wiki", "mail", "git"]


def report_on(namesake, s, folder, *flags):
    if not (folder / "site.db").exists():
        s.write(folder / "story.pcap")
        namesake.run("replay", "--db", folder / "site.db", folder / "story.pcap")
    return namesake.report(folder / "site.db", "--owned", "acme.com", *flags)


def states(report):
    return {(it["kind"], it["name"]): it["state"] for it in report["findings"]}


def office(s, search, start, end, names=HOSTS):
    """Four clients that use the site's hosts and the web."""
    s.serve(OWN, HOSTS)
    for client in (f"{s.net}.{20 + i}" for i in range(4)):
        for name in 2 * [*names, *s.web[:5]]:
            s.look(s.moment(start, end), client, name, search)


def captured(s):
    s.wildcard("branch.net", since=300)
    office(s, ["branch.net", OWN], 0, 290)
    office(s, ["branch.net", OWN], 400, FIXED)


@pytest.fixture(params=["both", "clients"])
def s(request):
    s = Site("proof", upstream=request.param == "both")
    s.publish("www.branch.net")
    return s


def test_a_dropped_suffix_ends_its_wrong_answers(namesake, s, tmp_path):
    captured(s)
    office(s, [OWN], FIXED + 10, 1800)
    report = report_on(namesake, s, tmp_path)
    assert states(report) == {("wildcard-capture", "branch.net"): "ended",
                              ("third-party-suffix", "branch.net"): "ended"}
    assert all(it["ended_at"] <= START + FIXED < it["confirmed_at"] for it in report["findings"])
    assert report["verdict"]["ended"] and "has ended" in report["verdict"]["headline"] and not report["fixes"]

    since = report_on(namesake, s, tmp_path, "--since", f"@{START + FIXED + 5}")
    assert not since["findings"]
    assert {it["kind"]: it["ended"] for it in since["resolved"]} == {"wildcard-capture": True,
                                                                     "third-party-suffix": True}


@pytest.mark.parametrize("asked_again", [True, False])
def test_two_weeks_on_only_proof_clears_the_verdict(namesake, s, tmp_path, asked_again):
    captured(s)
    office(s, [OWN], 14 * DAY, 14 * DAY + 1800, HOSTS if asked_again else [])
    report = report_on(namesake, s, tmp_path)
    assert set(states(report).values()) == {"ended" if asked_again else "unseen"}
    assert report["verdict"]["status"] == ("clear" if asked_again else "wrong-answers")
    assert report["timeline"][0]["wrong"] > 0 == report["timeline"][-1]["wrong"]
    namesake.run("report", "--db", tmp_path / "site.db", "--fail-on", "high", status=0 if asked_again else 3)
    since = report_on(namesake, s, tmp_path, "--since", f"@{START + 7 * DAY}")
    assert {it["ended"] for it in since["resolved"]} == {asked_again}


@pytest.mark.parametrize("stated", [(), ("--local", OWN, "--local", "lan", "--local", "printer")])
def test_an_empty_zone_ends_a_leak_and_invents_none(namesake, s, tmp_path, stated):
    for zone in "lan", "printer":
        s.rule(zone, lambda *_, zone=zone: Reply(NXDOMAIN, soa=zone, local=True), since=FIXED + 5)
    office(s, ["lan", OWN], 0, FIXED, [*HOSTS, "printer"])
    office(s, ["lan", OWN], FIXED + 60, 1800, [*HOSTS, "printer"])
    report = report_on(namesake, s, tmp_path, *stated)
    leaks = {("undelegated-tld", "lan"), ("dotless-leak", "printer")}
    assert states(report) == dict.fromkeys(leaks, "ended") and report["verdict"]["ended"]
    assert report["timeline"][-1]["leaking"] == 0 < report["totals"]["leaking_lookups"]
    assert states(report_on(namesake, s, tmp_path, *stated, "--until", f"@{START + FIXED + 5}")) == \
        dict.fromkeys(leaks, "ongoing")
    since = report_on(namesake, s, tmp_path, *stated, "--since", f"@{START + FIXED + 30}")
    assert not since["totals"]["leaking_lookups"]
    assert not any(it["trend"] in ("new", "worse") for it in since["findings"])
    assert ("dotless-leak", True) in [(it["kind"], it["ended"]) for it in since["resolved"]]


def test_a_suffix_that_recovers_has_ended(namesake, s, tmp_path):
    s.rule("branch.net", lambda *_: Reply(NXDOMAIN, soa="branch.net"), since=FIXED + 20)
    s.rule("branch.net", lambda *_: Reply(rcode=2))
    for start, end in (0, FIXED), (FIXED + 60, 1800):
        s.serve(OWN, HOSTS)
        for client in f"{s.net}.20", f"{s.net}.21":
            for name in 3 * s.web[:5]:
                s.look(s.moment(start, end), client, name, [OWN, "branch.net"], ndots=5, stub="musl")
                s.look(s.moment(start, end), f"{s.net}.30", name)
    assert states(report_on(namesake, s, tmp_path, "--owned", "branch.net")) == \
        {("failing-suffix", "branch.net"): "ended"}


def test_a_window_finer_than_the_store_says_what_it_covers_and_claims_no_trend(namesake, s, tmp_path):
    office(s, ["lan", OWN], 0, 1800)
    report = report_on(namesake, s, tmp_path, "--since", f"@{START + 1200}", "--until", f"@{START + 1800}")
    assert report["before"]["coarse"] and {it["trend"] for it in report["findings"]} == {None}
    assert any("really cover" in each for each in report["assumptions"])
