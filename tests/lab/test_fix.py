"""The output of `fix` is pasted into real resolvers, which validate. Wrong answers and leaks must end, all else must
resolve as before, and the report must say so.

The site's resolver forwards to a provider's, whose log shows what has left. The public DNS is one signed root.
"""

import contextlib
import re
import subprocess
import time
from pathlib import Path

import pytest

from lab.network import running, wait_for
from lab.office import LOCAL_ZONE, RESOLVER, office
from servers import nsd, program, sign, unbound, zone

PROVIDER, INSIDE, STRANGER, MARKER = "192.0.2.54", "10.0.0.54", "203.0.113.66", "127.0.53.53"
ROOT = zone(".", "ns A 192.0.2.53", "corp.example TXT registered", "news.com A 198.51.100.2",
            "www.shop.com A 198.51.100.1", f"*.branch.com A {STRANGER}", f"*.gapudol A {MARKER}")
ZONES = {"corp.example": LOCAL_ZONE, "office.lan": zone("office.lan", "ns A 10.0.0.54", "nas A 10.0.2.1")}
FLAGS = ("--owned", "corp.example", "--local", "corp.example", "--local", "office.lan")
CAUGHT, LEAKING = ["corp.example", "branch.com"], ["old.corp", "corp.example"]
# For each search list, what each name is meant to give.
MEANT = {
    "caught": {"wiki": "10.0.1.1", "mail": "10.0.1.2", "news.com": "198.51.100.2", "www.shop.com": "198.51.100.1"},
    "leaking": {"wiki": "10.0.1.1", "mail": "10.0.1.2", "print": "10.0.1.3", "db.gapudol": "10.0.1.6", "licsrv": None,
                "www.shop.com": "198.51.100.1", "nas.office.lan": "10.0.2.1", "tv.lan.": None},
}


@contextlib.contextmanager
def daemon(site, sign_of_life, *command):
    log = site.directory / "daemon.log"
    with open(log, "w") as out, running([*site.resolver.prefix, *command], stdout=out, stderr=out) as process:
        wait_for(lambda: process.poll() is not None or sign_of_life in log.read_text(), log.read_text)
        assert process.poll() is None, log.read_text()
        yield


def run_unbound(site, anchor, pasted, modules="validator iterator"):
    options = f'module-config: "{modules}"\naggressive-nsec: no\ntrust-anchor: ". DS {anchor}"\n'
    options += "".join(f"domain-insecure: {name}\n" for name in ZONES)
    clauses = "".join(f'forward-zone:\n name: "{name}"\n forward-addr: {server}\n'
                      for name, server in {".": PROVIDER, **dict.fromkeys(ZONES, INSIDE)}.items())
    return unbound(site.directory, options, clauses=clauses + pasted, address=RESOLVER, port=53,
                   namespace=site.resolver.namespace)


def run_bind(site, anchor, pasted, options=""):
    *numbers, digest = anchor.split()
    (site.directory / "named.conf").write_text(f"""
        options {{
            directory "{site.directory}"; pid-file none; session-keyfile none;
            listen-on {{ {RESOLVER}; }}; listen-on-v6 {{ none; }};
            forward only; forwarders {{ {PROVIDER}; }};
            dnssec-validation yes; synth-from-dnssec no; validate-except {{ {"; ".join(ZONES)}; }};
            {options}
        }};
        controls {{ }};
        trust-anchors {{ . static-ds {" ".join(numbers)} "{digest}"; }};
        """ + "".join(f'zone "{name}" {{ type forward; forward only; forwarders {{ {INSIDE}; }}; }};\n'
                      for name in ZONES) + pasted)
    return daemon(site, " running\n", program("named", "bind9"), "-g", "-4", "-n", 1, "-c",
                  site.directory / "named.conf")


def run_dnsmasq(site, anchor, pasted):
    lines = ["no-resolv", "no-hosts", "bind-interfaces", f"listen-address={RESOLVER}", f"server={PROVIDER}", "dnssec",
             f"trust-anchor=.,{anchor.replace(' ', ',')}", *(f"server=/{name}/{INSIDE}" for name in ZONES), pasted]
    (site.directory / "dnsmasq.conf").write_text("\n".join(lines))
    return daemon(site, "started", program("dnsmasq", "dnsmasq-base"), "-d", "-C", site.directory / "dnsmasq.conf")


def settings_in(site, policy, pattern):
    """Saves a policy zone, and gives the setting that its head asks for."""
    (site.directory / "namesake.rpz").write_text(policy)
    return re.search(pattern + ": (.*)", policy)[1] if policy else ""


def run_bind_with_rpz(site, anchor, pasted):
    return run_bind(site, anchor, settings_in(site, pasted, "beside them"), settings_in(site, pasted, "in options"))


def run_unbound_with_rpz(site, anchor, pasted):
    clause = settings_in(site, pasted, "module-config").replace("zonefile: ", f"zonefile: {site.directory}/")
    return run_unbound(site, anchor, clause, "respip validator iterator")


@pytest.fixture
def site(tmp_path, tmp_path_factory):
    with office(tmp_path, tmp_path_factory) as made:
        made.internet.ip(f"address add {PROVIDER}/24 dev eth0")
        made.switch.ip(f"address add {INSIDE}/24 dev lan")
        signed = sign(tmp_path, ".", ROOT)
        made.anchor = " ".join(subprocess.check_output(
            [program("ldns-key2ds", "ldnsutils"), "-n", "-2", "/dev/stdin"], text=True,
            input=re.search(r".*\tDNSKEY\t.*\n", signed)[0]).split()[-4:])
        public = made.enter_context(nsd(tmp_path, {".": signed}, address="192.0.2.53", port=53,
                                        namespace=made.internet.namespace))
        made.provider = made.enter_context(unbound(tmp_path, stubs={".": public}, address=PROVIDER, port=53,
                                                   namespace=made.internet.namespace))
        made.enter_context(nsd(tmp_path, ZONES, address=INSIDE, port=53, namespace=made.switch.namespace))
        made.users = {"caught": made.add_client("glibc", CAUGHT, "ndots:3"),
                      "leaking": made.add_client("glibc", LEAKING)}
        for user in made.users.values():
            wait_for(lambda: "client" in Path(f"/proc/{user.process.pid}/comm").read_text(), "its resolv.conf")
        yield made


def on(client, *command):
    time.sleep(0.02)
    enter = [program("nsenter", "util-linux"), f"--target={client.process.pid}", "--net", "--mount"]
    return subprocess.run([*enter, *command], capture_output=True, text=True, timeout=60).stdout


def work(site, capture):
    """Gives the address that each client got for each name, and the names that left the site."""
    before = site.provider.log.stat().st_size
    with site.recording(capture):
        for _ in range(2):
            got = {who: {name: next(iter(on(client, "getent", "ahostsv4", name).split()), None) for name in MEANT[who]}
                   for who, client in site.users.items()}
    return got, set(re.findall(r" (\S+)\. A IN$", site.provider.log.read_text()[before:], re.MULTILINE))


def asked_for_dnssec(site, name):
    """The rcode, and whether the resolver has validated the answer."""
    reply = on(site.users["caught"], program("drill", "ldnsutils"), "-D", name, f"@{RESOLVER}")
    return re.search(r"rcode: (\w+)", reply)[1], "ad" in re.search(r";; flags: (.*?);", reply)[1].split()


def news_for(site, target, pasted):
    """The flags that tell of the new zones, where a resolver does not mark its denials as its own."""
    if target == "dnsmasq":
        return ["--import", site.directory / "dnsmasq.conf"]
    return [f"--local={name}" for name in re.findall(r"^\*\.(\S+) CNAME", pasted, re.MULTILINE)]


@pytest.mark.parametrize("target, resolver", [
    ("unbound", run_unbound), ("bind", run_bind), ("dnsmasq", run_dnsmasq), ("rpz", run_bind_with_rpz),
    ("rpz", run_unbound_with_rpz)], ids=lambda it: getattr(it, "__name__", it))
def test_pasted_fix_ends_wrong_answers_and_leaks(namesake, site, target, resolver):
    before, after, db, later_db = (site.directory / name for name in ("1.pcap", "2.pcap", "site.db", "later.db"))
    with resolver(site, site.anchor, ""):
        got, left = work(site, before)
    assert got == {"caught": MEANT["caught"] | dict.fromkeys(["news.com", "www.shop.com"], STRANGER),
                   "leaking": MEANT["leaking"] | {"db.gapudol": MARKER}}
    assert left >= {"news.com.branch.com", "wiki.old.corp", "db.gapudol", "licsrv"}
    namesake.run("replay", "--db", db, *FLAGS, before)
    assert namesake.report(db, *FLAGS)["verdict"]["status"] == "wrong-answers"

    pasted = namesake.run("fix", "--db", db, *FLAGS, "--for", target).stdout
    assert "it would hide names of office.lan" in pasted
    with resolver(site, site.anchor, pasted):
        got, left = work(site, after)
        assert asked_for_dnssec(site, "news.com") == ("NOERROR", True)
        assert asked_for_dnssec(site, "wiki.branch.com") == ("NXDOMAIN", False)
    assert got == MEANT
    assert left == {"news.com", "www.shop.com", "tv.lan"}

    namesake.run("replay", "--db", later_db, *FLAGS, after)
    namesake.run("replay", "--db", db, *FLAGS, after)
    flags = (*FLAGS, *news_for(site, target, pasted))
    later, whole = namesake.report(later_db, *flags), namesake.report(db, *flags)
    assert later["totals"]["wrong_lookups"] == 0
    assert [it["name"] for it in later["names"] if it["leaking"]] == ["tv.lan"]
    assert [it["name"] for it in later["findings"] if it["class"] != "potential"] == ["lan"]
    assert whole["verdict"]["headline"].startswith("3 names got a wrong answer, but that has ended")
    ended = {(it["kind"], it["name"]) for it in whole["findings"] if it["ended"]}
    assert ended >= {("controlled-interruption", "db.gapudol"), ("wildcard-capture", "branch.com"),
                     ("third-party-suffix", "branch.com"), ("undelegated-tld", "old.corp"), ("dotless-leak", "licsrv")}

    assert not {"lan", "office.lan"} & {name for _, name in ended}
    again = namesake.run("fix", "--db", db, *flags, "--for", target).stdout
    assert not re.search(r"^[^#;\n].*(gapudol|branch|old)", again, re.MULTILINE)
