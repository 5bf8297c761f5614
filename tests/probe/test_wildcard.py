"""`probe wildcard` against NSD, Unbound, and servers that misbehave on purpose."""

import collections
import itertools
import json
import subprocess
import sys
import time

import pytest

from probe.scripted import PROBE_OPTION, Scripted, liar, recorder
from servers import free_port, nsd, sign, unbound, zone

SOA = ("odd.example", "SOA ns.odd.example. hostmaster.odd.example. 1 2 3 4 5")
LONG_TEXTS = [f'"{letter * 250}"' for letter in "abcdefgh"]
RECORDS = ["* A 192.0.2.1", "* A 192.0.2.2", "* MX 10 Mail.Plain.Example.", "host.empty A 192.0.2.9"]
# Long enough that a loaded machine loses no query, and for the cases in which only time ends the wait.
FAST, IMPATIENT = ("--rate", 10000, "--timeout", 20), ("--rate", 10000, "--timeout", "50ms", "--tries", 2)


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    home = tmp_path_factory.mktemp("nsd")
    zones = {
        "example": zone("example", "www.plain A 192.0.2.7", "*.alias CNAME www.plain", "*.dangling CNAME gone",
                        "*.abroad CNAME cdn.elsewhere.", "a.*.hollow A 192.0.2.8", "moved DNAME plain",
                        "child NS ns.elsewhere.", r'*.rude TXT "\027[2J\255"', r"*.rude MX 1 A\027b\.c",
                        *(f"*.big TXT {text}" for text in LONG_TEXTS)),
        "wild.example": zone("wild.example", *RECORDS),
        "nsec.example": sign(home, "nsec.example", zone("nsec.example", *RECORDS)),
        "nsec3.example": sign(home, "nsec3.example", zone("nsec3.example", *RECORDS), "-n"),
    }
    with nsd(home, zones) as server:
        yield server


@pytest.fixture(scope="module")
def resolver(tmp_path_factory, authority):
    with unbound(tmp_path_factory.mktemp("unbound"), forwards={"example": authority}) as server:
        yield server


@pytest.fixture(params=["authority", "resolver"])
def server(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def probe(namesake):
    def one(server, domain, *flags):
        (result,) = namesake.json("probe", "wildcard", "--server", server, *FAST, *flags, domain)
        return result

    return one


def odd_zone(script, **options):
    """An honest resolver, but for the names under odd.example."""
    return Scripted(lambda asked: script(asked) if asked.name.endswith(".odd.example")
                    else asked.respond(rcode="NXDOMAIN"), **options)


@pytest.mark.parametrize("domain", ["wild.example", "nsec.example", "nsec3.example"])
def test_each_type_gets_its_own_result(namesake, server, domain):
    results = namesake.json("probe", "wildcard", "--server", server, *FAST, "--type", "a,MX", "--type", "TXT", domain,
                            f"empty.{domain}")
    assert [(r["domain"], r["type"], r["wildcard"], r["answers"], r["resolver_lies"]) for r in results] == [
        (domain, "A", "data", ["192.0.2.1", "192.0.2.2"], False),
        (domain, "MX", "data", ["10 mail.plain.example"], False),
        (domain, "TXT", "nodata", [], False),
        # An empty non-terminal keeps the wildcard from the names beneath it.
        *((f"empty.{domain}", type, "none", [], False) for type in ("A", "MX", "TXT"))]
    assert results[0]["proof"] == (None if domain == "wild.example" else f"*.{domain}")
    assert not any(result["notes"] for result in results)


@pytest.mark.parametrize("domain, type, wildcard, answers, aliases", [
    ("plain.example", "A", "none", [], []),
    ("missing.example", "A", "none", [], []),
    ("alias.example", "A", "data", ["192.0.2.7"], ["www.plain.example"]),
    ("alias.example", "CNAME", "data", ["www.plain.example"], []),
    ("alias.example", "MX", "nodata", [], ["www.plain.example"]),
    ("dangling.example", "A", "nodata", [], ["gone.example"]),
    ("hollow.example", "A", "nodata", [], []),
    ("moved.example", "A", "none", [], []),
    ("big.example", "TXT", "data", LONG_TEXTS, []),
    ("rude.example", "TXT", "data", [r'"\027[2J\255"'], []),
    ("rude.example", "MX", "data", [r"1 a\027b\.c.example"], []),
])
def test_zone_shapes(probe, server, domain, type, wildcard, answers, aliases):
    result = probe(server, domain, "--type", type)
    assert (result["wildcard"], result["answers"], result["aliases"]) == (wildcard, answers, aliases)


def test_a_signature_names_a_wildcard_further_up(probe, server):
    assert probe(server, "no.such.nsec.example")["proof"] == "*.nsec.example"


def test_an_authoritative_server_knows_only_its_zones(probe, authority):
    assert probe(authority, "abroad.example")["answers"] == ["cdn.elsewhere"]
    assert probe(authority, "elsewhere")["reason"] == "the server answered REFUSED"
    result = probe(authority, "child.example")
    assert (result["wildcard"], result["reason"]) == ("inconclusive", "the server refers to others for child.example")


def test_text_for_people(namesake, resolver):
    done = namesake.run("probe", "wildcard", "--server", resolver, *FAST, "*.NSEC.example.", "plain.example",
                        "dangling.example")
    assert done.stdout == ("nsec.example A: a wildcard answers 192.0.2.1, 192.0.2.2\n"
                           "  the signature was made for *.nsec.example\n"
                           "plain.example A: no wildcard\n"
                           "dangling.example A: a wildcard, without data of this type\n"
                           "  it is an alias for gone.example\n")


@pytest.mark.parametrize("spared", ["nothing", ".invalid"])
@pytest.mark.parametrize("domain, type", [("plain.example", "A"), ("wild.example", "A"), ("plain.example", "MX")])
def test_a_lying_resolver_is_exposed(probe, resolver, spared, domain, type):
    with liar(resolver, lambda asked: asked.name.endswith(spared)) as server:
        result = probe(server, domain, "--type", type)
    assert (result["wildcard"], result["resolver_lies"], result["answers"]) == ("inconclusive", True, [])
    assert "203.0.113.80" in result["reason"]


def test_unbound_set_to_answer_everything_lies(probe, tmp_path):
    with unbound(tmp_path, 'local-zone: "." redirect\nlocal-data: ". A 203.0.113.80"') as server:
        assert probe(server, "plain.example")["resolver_lies"]


def test_a_resolver_that_never_says_nxdomain_lies(probe):
    with Scripted(lambda asked: asked.respond()) as server:
        assert probe(server, "plain.example")["resolver_lies"]


def test_a_wildcard_is_not_believed_without_the_controls(probe):
    with Scripted(lambda asked: asked.name.endswith(".example") and asked.respond("A 192.0.2.1")) as server:
        result = probe(server, "odd.example", "--timeout", "500ms", "--tries", 2)
    assert (result["wildcard"], result["resolver_lies"]) == ("inconclusive", False)
    assert "control names" in result["reason"]


def test_rotating_addresses(probe):
    hosts = itertools.count(1)
    with odd_zone(lambda asked: asked.respond(f"A 192.0.2.{next(hosts)}")) as server:
        result = probe(server, "odd.example")
    assert (result["wildcard"], result["answers"]) == ("data", ["192.0.2.2", "192.0.2.3", "192.0.2.4"])
    assert result["notes"] == ["the answers differ from name to name"]


@pytest.mark.parametrize("star, random, wildcard, words", [
    ("data", "NXDOMAIN", "none", "covers no other"),
    ("NXDOMAIN", "data", "data", "though * itself is not"),
    ("FORMERR", "data", "data", "the query for * failed"),
    ("data", "NOERROR", "inconclusive", "* has data"),
    ("NXDOMAIN", "SERVFAIL", "inconclusive", "SERVFAIL"),
])
def test_star_and_random_names_disagree(probe, star, random, wildcard, words):
    def script(asked):
        wanted = star if asked.name.startswith("*") else random
        return asked.respond("A 192.0.2.1") if wanted == "data" else asked.respond(rcode=wanted, authority=[SOA])

    with odd_zone(script) as server:
        result = probe(server, "odd.example")
    assert result["wildcard"] == wildcard
    assert words in (result["reason"] or result["notes"][0])


def test_random_names_disagree_among_themselves(probe):
    turns = itertools.cycle([True, False])
    with odd_zone(lambda asked: asked.respond("A 192.0.2.1") if next(turns) else asked.respond(rcode="NXDOMAIN")) as s:
        assert probe(s, "odd.example")["wildcard"] == "inconclusive"


@pytest.mark.parametrize("denial, wildcard", [
    (r"NSEC \000.{}. RRSIG NSEC TYPE128", "none"),
    (r"NSEC \000.{}. RRSIG NSEC", "none"),
    ("NSEC3 1 0 0 - 00000000000000000000000000000001 TYPE128", "none"),
    (r"NSEC \000.{}. MX RRSIG NSEC", "nodata"),
])
def test_compact_denial(probe, denial, wildcard):
    with odd_zone(lambda asked: asked.respond(authority=[SOA, denial.format(asked.name)])) as server:
        result = probe(server, "odd.example")
    assert (result["wildcard"], bool(result["notes"])) == (wildcard, wildcard == "none")


def test_a_wildcard_signed_as_an_exact_match_is_still_one(probe):
    signature = "RRSIG A 13 3 60 20400101000000 20200101000000 1 odd.example. AAAA"
    with odd_zone(lambda asked: asked.respond("A 192.0.2.1", signature)) as server:
        result = probe(server, "odd.example")
    assert (result["wildcard"], result["proof"]) == ("data", None)


def test_lost_queries_are_sent_again(probe):
    seen = collections.Counter()

    def script(asked):
        seen[asked.name] += 1
        return seen[asked.name] > 2 and asked.respond("A 192.0.2.1")

    with odd_zone(script) as server:
        assert probe(server, "odd.example", "--timeout", "200ms", "--tries", 10)["wildcard"] == "data"


def test_silence_is_inconclusive_and_ends_the_run_early(namesake):
    domains = [f"d{n}.example" for n in range(100)]
    with Scripted(lambda asked: None) as server:
        results = namesake.json("probe", "wildcard", "--server", server, *IMPATIENT, *domains)
    assert [(r["wildcard"], r["reason"]) for r in results] == [("inconclusive", f"no response from {server}")] * 100
    assert len(server.asked) == 2 * len({asked.name for asked in server.asked}) <= 2 * 32


def test_a_closed_port_is_inconclusive(probe):
    with Scripted(lambda asked: None) as server:
        # A connected socket holds the port, and refuses everyone but its peer.
        server.udp.connect((server.address, server.port))
        assert probe(server, "odd.example")["reason"] == f"no response from {server}: Connection refused"


@pytest.mark.parametrize("tcp", [True, False])
def test_truncation_moves_to_tcp(probe, tcp):
    def script(asked):
        return asked.respond("A 192.0.2.1") if asked.tcp else asked.respond("A 192.0.2.66", flags="TC").to_wire()[:-14]

    with odd_zone(script, tcp=tcp) as server:
        result = probe(server, "odd.example")
    assert (result["wildcard"], result["answers"], result["reason"]) == (
        ("data", ["192.0.2.1"], None) if tcp else
        ("inconclusive", [], "the response is truncated, and TCP failed: Connection refused"))


def test_responses_to_other_queries_are_ignored(probe):
    def script(asked):
        wrong_id, wrong_name = asked.respond("A 192.0.2.66"), asked.respond("A 192.0.2.66").to_wire()
        wrong_id.id ^= 1
        return [b"?", wrong_id, wrong_name.replace(b"odd", b"end"), asked.message, asked.respond(rcode="NXDOMAIN")]

    with odd_zone(script) as server:
        assert probe(server, "odd.example")["wildcard"] == "none"


def test_queries_are_marked_paced_and_unpredictable(namesake, authority):
    with recorder(authority) as server:
        namesake.run("probe", "wildcard", "--server", server, "--timeout", 20, "--type", "A,MX", "a.example",
                     "b.example", "--rate", 40)
    asked = server.asked
    assert len(asked) == 20
    assert all([(o.otype, o.to_wire()) for o in each.message.options] == [(PROBE_OPTION, b"")] for each in asked)
    for numbers in [each.port for each in asked], [each.message.id for each in asked]:
        assert len({b - a for a, b in zip(numbers, numbers[1:])}) > 15


def test_the_rate_is_a_ceiling(namesake, authority):
    start = time.monotonic()
    namesake.run("probe", "wildcard", "--server", authority, "--rate", 10, "plain.example")
    assert time.monotonic() - start >= 5 / 10


def test_queries_do_not_wait_for_each_other(probe):
    held = []

    def script(asked):
        held.append(asked)
        if len(held) == 6:
            for each in held:
                server.udp.sendto(each.respond(rcode="NXDOMAIN").to_wire(), ("127.0.0.1", each.port))

    with Scripted(script) as server:
        assert probe(server, "odd.example", "--tries", 1)["wildcard"] == "none"


def test_a_dry_run_sends_nothing(namesake):
    with Scripted(lambda asked: None) as server:
        queries = namesake.json("probe", "wildcard", "--server", server, "--dry-run", "odd.example")
    assert not server.asked
    assert len(queries) == 6 and {"qname": "*.odd.example", "type": "A"} in queries


def test_ipv6(probe, tmp_path):
    try:
        free_port("::1")
    except OSError:
        pytest.skip("loopback has no IPv6 address")
    with nsd(tmp_path, {"example": zone("example", "* AAAA 2001:db8::1")}, address="::1") as server:
        assert probe(server, "example", "--type", "AAAA")["answers"] == ["2001:db8::1"]


@pytest.mark.parametrize("flags, words", [
    (["--type", "ANY", "example"], "--type: no zone holds records of type ANY"),
    (["--type", "A,", "example"], "no record type"),
    (["--timeout", "0", "example"], "--timeout"),
    (["--rate", "0", "example"], "--rate"),
    (["a..b"], "a..b"),
    ([".".join(["a" * 61] * 4)], "too long"),
    ([], "missing"),
])
def test_wrong_usage(namesake, flags, words):
    with Scripted(lambda asked: None) as server:
        done = namesake.run("probe", "wildcard", "--server", server, *flags, status=2)
    assert words in done.stderr and done.stderr.count("\n") == 1 and not server.asked


IN_ISOLATION = """
import subprocess, sys
from servers import nsd, program, zone
namesake, home = sys.argv[1:]
subprocess.run([program("ip", "iproute2"), "link", "set", "lo", "up"], check=True)
subprocess.run(["mount", "--bind", home + "/resolv.conf", "/etc/resolv.conf"], check=True)
with nsd(home, {"example": zone("example", "* A 192.0.2.1")}, port=53):
    subprocess.run([namesake, "probe", "wildcard", "--format", "json", "--timeout", "20", "example"], check=True)
"""


def test_the_default_is_the_first_resolver_of_the_system_that_responds(namesake, source, tmp_path):
    isolate = ["unshare", "--map-root-user", "--net", "--mount"]
    if subprocess.run([*isolate, "test", "-e", "/etc/resolv.conf"], capture_output=True).returncode:
        pytest.skip("this user may not make network and mount namespaces, or there is no /etc/resolv.conf")
    (tmp_path / "resolv.conf").write_text("# made up\nsearch corp\nnameserver 127.0.0.9\nnameserver 127.0.0.1\n")
    output = subprocess.check_output([*isolate, sys.executable, "-B", "-c", IN_ISOLATION, namesake.path, tmp_path],
                                     cwd=source / "tests", timeout=120)
    assert (json.loads(output)["server"], json.loads(output)["wildcard"]) == ("127.0.0.1", "data")
