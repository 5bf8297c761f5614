"""`probe public` on a small site, against a public DNS that NSD serves and that changes between probes."""

import contextlib
import json
import shutil
import socket
import struct

import dns.message
import pytest

from probe.scripted import Asked, Scripted, liar, recorder
from servers import nsd, sign, unbound, zone

SUFFIXES = ["corp.firm.com", "office.newtld", "lapsed.com"]
HOSTS = ["payroll", "vault", "secretproject"]
SITE = ["--search", ",".join(SUFFIXES), "--local", "corp.firm.com", "--local", "office.newtld"]
FAST = ["--rate", 10000, "--timeout", 20]
CLIENT, RESOLVER = "10.0.0.7", "10.0.0.53"


def write_capture(path, exchanges):
    """Raw IPv4, with a millisecond between packets. An exchange is (time, query, response)."""
    with open(path, "wb") as out:
        out.write(struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 101))
        for number, (time, query, response) in enumerate(exchanges):
            ends = [(CLIENT, 40000 + number), (RESOLVER, 53)]
            for delay, message, (source, target) in (0, query, ends), (1000, response, ends[::-1]):
                wire = message.to_wire()
                packet = struct.pack("!BBHIBBH4s4sHHHH", 0x45, 0, 28 + len(wire), 0, 64, 17, 0,
                                     socket.inet_aton(source[0]), socket.inet_aton(target[0]), source[1], target[1],
                                     8 + len(wire), 0) + wire
                seconds, micros = divmod(1_700_000_000_000_000 + time * 1000 + delay, 1_000_000)
                out.write(struct.pack("<IIII", seconds, micros, len(packet), len(packet)) + packet)


def site_traffic():
    """Each host is looked for under every suffix and as given, but the first, which is found under the second."""
    for lookup, host in enumerate(HOSTS * 3):
        for step, name in enumerate([*(f"{host}.{suffix}" for suffix in SUFFIXES), host]):
            asked = Asked(dns.message.make_query(name, "A"), 0, False, 0)
            found = name == "payroll.office.newtld"
            response = asked.respond("A 10.0.1.1") if found else asked.respond(rcode="NXDOMAIN")
            yield lookup * 60_000 + step * 2, asked.message, response
            if found:
                break


@pytest.fixture(scope="module")
def replayed(namesake, tmp_path_factory):
    home = tmp_path_factory.mktemp("site")
    write_capture(home / "site.pcap", site_traffic())
    namesake.run("replay", "--db", home / "site.db", home / "site.pcap")
    return home / "site.db"


@pytest.fixture
def db(replayed, tmp_path):
    return shutil.copy(replayed, tmp_path)


def world(**others):
    """The public DNS. A keyword is a zone, with _ for its dots, and a list of its records."""
    zones = {".": [], "com": [], "firm.com": ["www A 192.0.2.1"]}
    zones.update({name.replace("_", "."): records for name, records in others.items()})
    return {name: zone(name, *records) for name, records in zones.items()}


@contextlib.contextmanager
def outside(home, zones, options="", forwards={}):
    with nsd(home, zones) as authority, unbound(home, options, forwards={".": authority, **forwards}) as resolver:
        yield resolver


@pytest.fixture(scope="module")
def resolver(tmp_path_factory):
    with outside(tmp_path_factory.mktemp("world"), world()) as server:
        yield server


@pytest.fixture
def probe(namesake, db):
    def run(server, *flags, status=0):
        """The results by name, where a wildcard's is *.NAME, and standard error."""
        done = namesake.run("probe", "public", "--db", db, "--server", server, "--format", "json", *SITE, *FAST, *flags,
                            status=status)
        results = map(json.loads, done.stdout.splitlines())
        return {("*." if r["subject"] == "wildcard" else "") + r["name"]: r for r in results}, done.stderr

    return run


def states(results, *names):
    return [results[name]["state"] for name in names]


def test_it_settles_tlds_domains_wildcards_and_well_known_names(probe, tmp_path):
    zones = world(lapsed_com=["@ NS a.stranger.com.", "wpad AAAA 2001:db8::1", "_ldap._tcp SRV 0 0 389 wpad"],
                  newtld=["* A 127.0.53.53"])
    zones["newtld"] = sign(tmp_path, "newtld", zones["newtld"])
    with outside(tmp_path, zones) as server:
        results, errors = probe(server)
    assert "warning" not in errors and not [r for r in results.values() if r["reason"]]
    assert results["lapsed.com"]["servers"] == ["a.stranger.com", "ns.lapsed.com"]
    assert results["*.newtld"]["answers"] == ["127.0.53.53"]
    assert states(results, "com", "newtld", "firm.com", "lapsed.com") == ["exists"] * 4
    assert states(results, "corp.firm.com", "*.lapsed.com", "isatap.lapsed.com") == ["absent"] * 3
    assert states(results, "wpad.lapsed.com", "_ldap._tcp.lapsed.com", "wpad.office.newtld") == ["data"] * 3


def test_an_authoritative_server_settles_what_it_holds(probe, tmp_path):
    with nsd(tmp_path, {"com": zone("com", "lapsed NS ns.stranger.net.")}) as server:
        results, _ = probe(server)
    assert results["lapsed.com"]["servers"] == ["ns.stranger.net"]
    assert states(results, "lapsed.com", "firm.com", "*.lapsed.com", "newtld") == ["exists", "absent", None, None]


def test_changes_show_in_the_next_report(namesake, probe, db, resolver, tmp_path):
    def changes():
        return {change["name"] for change in namesake.report(db, *SITE)["public_changes"]}

    probe(resolver)
    assert not [result for result in probe(resolver)[0].values() if result["changed"]]
    assert changes() == set()

    with outside(tmp_path, world(newtld=[], lapsed_com=[], firm_com=["*.corp A 192.0.2.9"])) as server:
        results, _ = probe(server)
    assert all(results[name]["changed"] for name in ("newtld", "lapsed.com", "*.corp.firm.com"))
    assert changes() == {"newtld", "lapsed.com", "corp.firm.com"}
    assert "newtld has been delegated" in namesake.run("report", "--db", db, *SITE).stdout

    text = namesake.run("probe", "public", "--db", db, "--server", resolver, *SITE, *FAST).stdout
    assert "not delegated\n  CHANGED since" in text and "when it was: exists, ns.newtld" in text
    assert "lapsed.com" in changes()


def test_a_wildcard_does_not_register_the_names_that_it_covers(namesake, probe, db, resolver, tmp_path):
    probe(resolver)
    with outside(tmp_path, world(com=["* A 192.0.2.1"], firm_com=["*.corp A 192.0.2.1", "wpad.corp A 192.0.2.2"])) as s:
        results, _ = probe(s)
    assert states(results, "lapsed.com", "wpad.lapsed.com", "wpad.corp.firm.com") == ["data"] * 3
    assert {change["title"] for change in namesake.report(db, *SITE)["public_changes"]} == {
        "com now has a wildcard", "corp.firm.com now exists publicly", "corp.firm.com now has a wildcard",
        "wpad.corp.firm.com now exists publicly"}
    (explained,) = namesake.json("explain", "--db", db, *SITE, "vault")
    assert explained["probability"] == 1


def test_other_name_servers_are_a_change_and_other_addresses_are_not(namesake, probe, db, tmp_path):
    for records in ["* A 192.0.2.1"], ["* A 192.0.2.2", "@ NS ns.stranger.com."]:
        with outside(tmp_path, world(lapsed_com=records)) as server:
            results, _ = probe(server)
    assert [name for name, result in results.items() if result["changed"]] == ["lapsed.com"]
    assert [change["name"] for change in namesake.report(db, *SITE)["public_changes"]] == ["lapsed.com"]


def test_an_inconclusive_result_leaves_the_last_state(probe, resolver):
    probe(resolver)
    with Scripted(lambda a: a.respond(rcode="SERVFAIL") if a.name.endswith("lapsed.com") else a.forward(resolver)) as s:
        failed = probe(s)[0]["lapsed.com"]
    assert (failed["state"], failed["reason"], failed["changed"]) == (None, "the server answered SERVFAIL", False)
    assert probe(resolver)[0]["lapsed.com"]["previous"] == "absent"


def sends_a_host(names):
    return any(host in name for host in HOSTS for name in names)


def test_host_names_leave_only_when_asked(probe, tmp_path):
    with outside(tmp_path, world(lapsed_com=["vault A 192.0.2.5"])) as resolver, recorder(resolver) as server:
        assert "--names" in probe(server)[1]
        assert not sends_a_host(asked.name for asked in server.asked)
        assert states(probe(server, "--names")[0], "vault.lapsed.com", "vault") == ["data", "absent"]


def test_nothing_is_asked_beneath_an_absent_name(probe, resolver):
    with recorder(resolver) as server:
        results, _ = probe(server)
    beneath = {(a.name, a.type) for a in server.asked if a.name.endswith((".newtld", ".lapsed.com", ".corp.firm.com"))}
    # The check for a private view comes before anything is known to be absent.
    assert beneath == {("office.newtld", "SOA"), ("office.newtld", "A")}
    assert states(results, "office.newtld", "*.office.newtld", "wpad.lapsed.com") == ["absent"] * 3


@pytest.mark.parametrize("flags", [[], ["--names"]])
def test_a_dry_run_lists_every_query_and_sends_none(namesake, probe, db, tmp_path, flags):
    def shape(name, type):
        return ".".join("RANDOM" if len(label) == 16 else label for label in name.split(".")), type

    # Everything exists here, so that everything is asked.
    zones = world(newtld=["* A 192.0.2.1"], com=["* A 192.0.2.1"], firm_com=["* A 192.0.2.1"],
                  **{host: [] for host in HOSTS})
    with nsd(tmp_path, zones) as authority, recorder(authority) as server:
        listed = namesake.json("probe", "public", "--db", db, "--server", server, "--dry-run", *SITE, *flags)
        assert not server.asked
        probe(server, *flags)
    named = [shape(query["qname"], query["type"]) for query in listed if query["qname"]]
    assert named == [shape(asked.name, asked.type) for asked in server.asked]
    assert sends_a_host(name for name, _ in named) == bool(flags)


def test_the_limit_keeps_the_highest_risk(probe, resolver, replayed, db):
    results, errors = probe(resolver, "--limit", 1)
    shutil.copy(replayed, db)
    everything, _ = probe(resolver)
    assert list(results) == list(everything)[:len(results)] and len(results) < len(everything)
    assert next(iter(results.values()))["risk"] == max(result["risk"] for result in everything.values())
    assert "--limit" in errors


@pytest.mark.parametrize("options, forwarded, records, sign", [
    ('local-zone: "corp.firm.com" static\nlocal-data: "corp.firm.com A 192.0.2.1"', [], [], "itself"),
    ("", ["corp.firm.com"], ["ns A 10.0.0.1"], "ns.corp.firm.com has a private address"),
    ("", ["corp.firm.com"], ["wpad A 10.0.0.1"], "wpad.corp.firm.com has a private address"),
    ("", ["office.newtld"], ["wpad A 192.0.2.1"], "though newtld does not exist"),
])
def test_the_private_view_is_noticed_and_not_stored(probe, resolver, tmp_path, options, forwarded, records, sign):
    with contextlib.ExitStack() as stack:
        forwards = {name: stack.enter_context(nsd(tmp_path, {name: zone(name, *records)})) for name in forwarded}
        inside = stack.enter_context(outside(tmp_path, world(), options, forwards))
        with recorder(inside) as server:
            results, errors = probe(server)
    assert "gives the site's private view" in errors and sign in errors
    assert not sends_a_host(asked.name for asked in server.asked)
    assert states(results, "corp.firm.com", "wpad.corp.firm.com", "firm.com", "office.newtld") == [
        None, None, "exists", "absent"]
    later, _ = probe(resolver)
    assert [later[name]["previous"] for name in ("corp.firm.com", "wpad.corp.firm.com", "firm.com")] == [
        None, None, "exists"]


def test_the_public_half_of_a_split_zone_is_no_private_view(probe, tmp_path):
    with outside(tmp_path, world(corp_firm_com=["ns A 192.0.2.1", "@ A 192.0.2.2"])) as server:
        results, errors = probe(server)
    assert "warning" not in errors and results["corp.firm.com"]["state"] == "data"


@pytest.mark.parametrize("make, words", [
    (liar, "the server lies"),
    (lambda _: Scripted(lambda asked: asked.respond(rcode="REFUSED")), "settled nothing"),
])
def test_nothing_is_stored_from_a_useless_server(probe, resolver, make, words):
    with make(resolver) as server:
        assert words in probe(server, status=1)[1]
    assert not [result for result in probe(resolver)[0].values() if result["previous"]]


def test_a_silent_server_fails_the_command(probe):
    with Scripted(lambda asked: None) as server:
        assert probe(server, "--timeout", "30ms", status=1) == (
            {}, f"namesake: no response from {server}; nothing is stored\n")


def test_a_missing_database_is_not_made(namesake, tmp_path):
    with Scripted(lambda asked: None) as server:
        done = namesake.run("probe", "public", "--db", tmp_path / "none.db", "--server", server, status=1)
    assert "none.db" in done.stderr and not list(tmp_path.iterdir()) and not server.asked


def test_the_sensor_counts_no_probe(namesake, probe, tmp_path):
    exchanges = []

    def record(asked):
        exchanges.append((2 * len(exchanges), asked.message, asked.forward(resolver)))
        return exchanges[-1][2]

    with outside(tmp_path, world(newtld=["* A 127.0.53.53"])) as resolver, Scripted(record) as server:
        probe(server, "--names")

    def report(name):
        write_capture(tmp_path / f"{name}.pcap", exchanges)
        namesake.run("replay", "--db", tmp_path / f"{name}.db", tmp_path / f"{name}.pcap")
        return namesake.report(tmp_path / f"{name}.db")

    marked = report("marked")
    assert (marked["totals"]["packets"], marked["totals"]["lookups"], marked["findings"]) == (2 * len(exchanges), 0, [])
    # It is the option that does it.
    for _, query, _ in exchanges:
        query.use_edns(0)
    assert report("unmarked")["findings"]
