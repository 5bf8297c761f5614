"""glibc and musl search a suffix that goes wrong in three ways. The report must name it and say what it cost them, and
its first fix, once made, must cure it."""

import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from lab.office import office
from servers import zone

OWN, SUFFIX, STRANGER = "corp.example", "branch.com", "203.0.113.66"
BOTH_OWNED = ("--owned", OWN, "--owned", SUFFIX)
NDOTS, TIMEOUT = 3, 1
# The public names have too few dots, so they walk the whole list. The site's hosts are found under the first suffix.
PUBLIC = ["news.com", "www.shop.com", "www.paper.com", "api.paper.com"]
HOSTS = ["wiki", "mail"]
# With two clients, enough lookups for the verdict "clear".
ROUNDS_FOR_A_VERDICT = 5


@pytest.fixture
def site(tmp_path, tmp_path_factory):
    with office(tmp_path, tmp_path_factory) as made:
        yield made


def serve(site, *records, options=""):
    """The public DNS, with these records under SUFFIX."""
    site.serve({SUFFIX: zone(SUFFIX, "ns A 192.0.2.53", *records),
                "paper.com": zone("paper.com", "ns A 192.0.2.53", "www A 198.51.100.4", "api A 198.51.100.5")}, options)


def ask_all(client, rounds):
    """`ends` has, for each name, the last candidate that the client tried and what its program was told."""
    ends, start = {}, time.monotonic()
    for name in rounds * (PUBLIC + HOSTS):
        call = client.ask(name)
        ends[name] = (call.chain[-1], call.outcome)
        time.sleep(0.02)
    return SimpleNamespace(address=client.address, ends=ends, seconds=time.monotonic() - start)


def work(namesake, site, flags=BOTH_OWNED, ndots=NDOTS, rounds=1):
    """A new glibc client and a new musl client ask for every name. Gives what befell each, and the report."""
    clients = [site.add_client(library, [OWN, SUFFIX], f"ndots:{ndots} timeout:{TIMEOUT} attempts:1")
               for library in ("glibc", "musl")]
    capture, db = (site.directory / f"{site.clients}.{ending}" for ending in ("pcap", "db"))
    with site.recording(capture), ThreadPoolExecutor(len(clients)) as threads:
        glibc, musl = threads.map(lambda client: ask_all(client, rounds), clients)
    namesake.run("replay", "--db", db, *flags, capture)
    return glibc, musl, namesake.report(db, *flags)


def ending(outcome, suffix=""):
    """The `ends` of a client whose public names get so far."""
    return {name: (name + suffix, outcome) for name in PUBLIC} | {name: (f"{name}.{OWN}", "positive") for name in HOSTS}


def findings(report):
    return [(it["kind"], it["name"], it["severity"], it["class"], sorted(it["sample_clients"]), it["lookups"],
             it["stopped"]) for it in report["findings"]]


def assert_all_is_well(glibc, musl, report):
    assert glibc.ends == musl.ends == ending("positive")
    assert (findings(report), report["verdict"]["status"]) == ([], "clear")


def assert_first_fix_cures(namesake, site, report, flags=BOTH_OWNED):
    """The servers stay as they are."""
    fix = report["fixes"][0]
    assert (fix["action"], fix["name"], fix["broken"]) == ("lower-ndots", "ndots:1", 0)
    assert_all_is_well(*work(namesake, site, flags, ndots=1, rounds=ROUNDS_FOR_A_VERDICT))


def test_a_suffix_that_denies_promptly_is_no_finding(namesake, site):
    serve(site)
    assert_all_is_well(*work(namesake, site, rounds=ROUNDS_FOR_A_VERDICT))


def test_empty_answers_stop_musl_and_not_glibc(namesake, site):
    serve(site, "* TXT parked")
    glibc, musl, report = work(namesake, site)
    assert (glibc.ends, musl.ends) == (ending("positive"), ending("negative", f".{SUFFIX}"))
    assert findings(report) == [("failing-suffix", SUFFIX, "high", "active", [musl.address], 4, 4)]
    finding, = report["findings"]
    assert "empty answers" in finding["title"] and finding["waited"] == 0
    assert (report["verdict"]["status"], report["fixes"][0]["failures_ended"]) == ("exposed", 4)
    assert_first_fix_cures(namesake, site, report)


def test_time_outs_hold_glibc_up_and_stop_musl(namesake, site):
    serve(site, options=f'local-zone: "{SUFFIX}" deny')
    glibc, musl, report = work(namesake, site)
    assert (glibc.ends, musl.ends) == (ending("positive"), ending("failed", f".{SUFFIX}"))
    assert findings(report) == [("failing-suffix", SUFFIX, "high", "active", [glibc.address, musl.address], 8, 4)]
    finding, = report["findings"]
    assert "times out" in finding["title"]
    # musl waits as long, but no packet tells when it gives up.
    assert 0.9 * len(PUBLIC) * TIMEOUT <= finding["waited"] <= glibc.seconds
    assert (report["verdict"]["status"], report["fixes"][0]["failures_ended"]) == ("exposed", 4)
    assert_first_fix_cures(namesake, site, report)


def test_a_strangers_wildcard_catches_both(namesake, site):
    serve(site, f"* A {STRANGER}")
    flags = ("--owned", OWN)
    glibc, musl, report = work(namesake, site, flags)
    assert glibc.ends == musl.ends == ending("positive", f".{SUFFIX}")
    both = [glibc.address, musl.address]
    assert findings(report) == [("wildcard-capture", SUFFIX, "high", "active", both, 8, 0),
                                ("third-party-suffix", SUFFIX, "high", "passive", both, 8, 0)]
    assert STRANGER in report["findings"][0]["because"]
    assert (report["verdict"]["status"], report["fixes"][0]["wrong_ended"]) == ("wrong-answers", 8)
    assert_first_fix_cures(namesake, site, report, flags)
