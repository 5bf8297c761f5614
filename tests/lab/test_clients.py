"""Real resolver libraries are asked for names. namesake, given only the packets, must say what they were asked."""

import random
import time
from types import SimpleNamespace

import pytest

from lab.office import office

TWO = ["eng.corp.example", "corp.example"]
PODS = ["web.svc.corp.example", "svc.corp.example", "corp.example"]

# The library, its search list and its options; then the ndots and the order for long names that the traffic shows.
CLIENTS = {
    "glibc": ("glibc", TWO, "", 1, "post"),
    "glibc-tcp": ("glibc", TWO[::-1], "use-vc", 1, "post"),
    "glibc-serial": ("glibc", ["corp.example"], "single-request", 1, "post"),
    "glibc-ndots": ("glibc", PODS, "ndots:3", 3, "post"),
    "musl": ("musl", TWO, "", 1, "never"),
    # Under a higher ndots, a long name that gets no suffix looks like one with a trailing dot.
    "musl-ndots": ("musl", PODS, "ndots:2", 2, None),
    "c-ares": ("c-ares", TWO, "", 1, "post"),
}
# Names that exist nowhere show a client's whole list, and its order at each number of dots. Two come first, since a
# search that ends at its first suffix can be read only once the profile is known.
OPENING = ["nohost", "typo"]
MISSING = ["nothing.com", "gone.com", "old.shop.com", "ftp.shop.com", "x.y.shop.com", "z.y.shop.com"]
PRESENT = ["wiki", "mail", "print", "docs", "build", "git", "ci.eng", "db.gapudol", "news.com", "www.shop.com",
           "a.b.c.deep.com"]
NAMES = MISSING + PRESENT


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    directory = tmp_path_factory.mktemp("lab")
    capture, asked, order = directory / "lab.pcap", [], random.Random(1)
    with office(directory, tmp_path_factory) as site:
        site.serve()
        clients = {label: site.add_client(*settings[:3]) for label, settings in CLIENTS.items()}
        scripts = {label: OPENING + order.sample(NAMES, k=len(NAMES)) for label in clients}
        with site.recording(capture):
            for names in zip(*scripts.values()):
                asked += [client.ask(name) for client, name in zip(clients.values(), names)]
                time.sleep(0.03)
    return SimpleNamespace(capture=capture, asked=asked, addresses={label: c.address for label, c in clients.items()})


@pytest.fixture(scope="module")
def lookups(namesake, session):
    return sorted(namesake.json("lookups", session.capture), key=lambda lookup: lookup["time"])


@pytest.fixture(scope="module")
def report(namesake, session):
    db = session.capture.with_suffix(".db")
    namesake.run("replay", "--db", db, session.capture)
    return namesake.report(db)


@pytest.mark.parametrize("label", CLIENTS)
def test_lookups_are_what_the_library_was_asked(session, lookups, label):
    address = session.addresses[label]
    wanted = [(call.name, call.chain, call.outcome) for call in session.asked if call.client == address]
    assert [(got["name"], got["chain"], got["outcome"]) for got in lookups if got["client"] == address] == wanted


def test_a_first_suffix_that_answers_is_not_certain(session, lookups):
    mine = {got["name"]: got for got in lookups if got["client"] == session.addresses["glibc"]}
    assert (mine["build"]["chain"], mine["build"]["certain"]) == (["build.eng.corp.example"], False)
    assert mine["wiki"]["certain"]


@pytest.mark.parametrize("label", CLIENTS)
def test_profile_is_the_clients_configuration(session, report, label):
    _, search, _, ndots, long = CLIENTS[label]
    client, = (client for client in report["clients"] if client["address"] == session.addresses[label])
    assert [(profile["search"], profile["ndots"], profile["short"], profile["long"])
            for profile in client["profiles"]] == [(search, ndots, "pre", long)]


def test_totals_are_exact_and_nothing_raises_an_alarm(session, report):
    assert (report["totals"]["lookups"], report["totals"]["clients"]) == (len(session.asked), len(CLIENTS))
    assert [finding for finding in report["findings"] if finding["class"] == "active"] == []
