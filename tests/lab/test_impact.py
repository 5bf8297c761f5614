"""glibc and musl are recorded, `impact` predicts a change, the change is made, and exactly that must happen."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from lab.office import office
from servers import zone

OWN, ENG, OLD, STRANGER = "corp.example", "eng.corp.example", "old.com", "branch.com"
# By these a client shows its whole list.
TELLING = ["gone", "lost", "none", "news.com"]


@pytest.fixture
def site(tmp_path, tmp_path_factory):
    with office(tmp_path, tmp_path_factory) as made:
        made.serve({OLD: zone(OLD, "ns A 192.0.2.53", "wiki A 10.0.2.1", "legacy A 10.0.2.2", "git A 10.0.2.3",
                              "docs TXT moved"),
                    STRANGER: zone(STRANGER, "ns A 192.0.2.53", "mail A 203.0.113.66")})
        yield made


def ask_all(client, names):
    calls = {}
    for name in 2 * (TELLING + names):
        calls[name] = client.ask(name)
        time.sleep(0.02)
    return calls


def work(site, search, names, ndots):
    """A new client of each library asks for every name. Gives each one's address and calls."""
    clients = [site.add_client(library, search, f"ndots:{ndots}") for library in ("glibc", "musl")]
    with ThreadPoolExecutor(len(clients)) as threads:
        return list(zip([client.address for client in clients], threads.map(ask_all, clients, 2 * [names])))


def answerer(call):
    return call.chain[-1] if call.outcome == "positive" else None


def predict_and_change(namesake, site, names, before, change, after):
    """`before` and `after` are a search list and an ndots. Gives the predicted rows, by library and name."""
    flags, capture, db = ("--owned", OWN, "--owned", OLD), site.directory / "day.pcap", site.directory / "site.db"
    site.add_client("glibc", [OWN])  # The end of a recording is sent to the first.
    with site.recording(capture):
        then = work(site, before[0], names, before[1])
    namesake.run("replay", "--db", db, *flags, capture)
    rows = namesake.json("impact", "--db", db, *flags, *change)
    happened, leaked = set(), set()
    for (address, old), (_, new) in zip(then, work(site, after[0], names, after[1])):
        for name in TELLING + names:
            if answerer(old[name]) != answerer(new[name]):
                happened.add((address, name, answerer(old[name]), answerer(new[name])))
            elif any(not it.endswith((OWN, OLD)) for it in set(new[name].chain) - set(old[name].chain)):
                leaked.add((address, name))
    changed = [it for it in rows if it["effect"] != "exposed"]
    assert {(it["client"], it["name"], it["before"], it["after"]) for it in changed} == happened
    assert {(it["client"], it["name"]) for it in rows if it["effect"] == "exposed"} == leaked
    assert {it["lookups"] for it in rows} == {2}
    libraries = {address: library for (address, _), library in zip(then, ("glibc", "musl"))}
    return {(libraries[it["client"]], it["name"]): it["effect"] for it in rows}


def both(**effects):
    return {(library, name): effect for library in ("glibc", "musl") for name, effect in effects.items()}


def test_a_dropped_suffix(namesake, site):
    names = ["wiki", "legacy", "print", "build", f"wiki.{OWN}"]
    assert predict_and_change(namesake, site, names, ([ENG, OLD, OWN], 1), ("--drop-suffix", OLD), ([ENG, OWN], 1)) == \
        both(wiki="moves", legacy="breaks")


def test_a_moved_suffix(namesake, site):
    names = ["mail", "print", "build", f"mail.{OWN}"]
    assert predict_and_change(namesake, site, names, ([ENG, STRANGER, OWN], 1), ("--move-suffix", STRANGER),
                              ([ENG, OWN, STRANGER], 1)) == both(mail="mended")


def test_a_lower_ndots(namesake, site):
    # At the empty answer for `docs` glibc goes on and musl gives up, which tells them apart.
    names = ["wiki", "docs", "build.eng", "db.gapudol", "www.shop.com"]
    assert predict_and_change(namesake, site, names, ([OLD, OWN], 3), ("--ndots", 1), ([OLD, OWN], 1)) == \
        {(library, name): effect for library, effect in (("glibc", "exposed"), ("musl", "breaks"))
         for name in ("build.eng", "db.gapudol")}
