"""Real clients search through real resolvers. Following the log must give the lookups that the packets do."""

import contextlib
import subprocess

import pytest

from lab.network import host, running, wait_for
from lab.office import LOCAL_ZONE, PUBLIC_ZONES, RESOLVER, office
from lab.sensor import ethernet, packets, sensor
from servers import nsd, program

TWO = ["eng.corp.example", "corp.example"]
NAMES = ["nohost", "typo", "wiki", "mail", "build", "docs", "nothing.com", "news.com", "db.gapudol", "www.shop.com"]
PUBLIC = "192.0.2.53"


@contextlib.contextmanager
def forwarder(site, command, log, sign_of_life):
    """A resolver that forwards everything to NSD, which has the site's zone too."""
    zones = {**PUBLIC_ZONES, "corp.example": LOCAL_ZONE}
    with nsd(site.directory, zones, address=PUBLIC, port=53, namespace=site.internet.namespace), \
            running([*site.resolver.prefix, *command], stdin=subprocess.DEVNULL):
        wait_for(lambda: log.exists() and sign_of_life in log.read_text(), "the resolver to start")
        yield log


@contextlib.contextmanager
def unbound(site):
    site.serve(options="log-replies: yes")
    yield site.unbound.log


def dnsmasq(site):
    log = site.directory / "dnsmasq.log"
    return forwarder(site, [program("dnsmasq", "dnsmasq-base"), "--keep-in-foreground", "--conf-file=/dev/null",
                            "--pid-file", "--user=root", "--no-resolv", "--no-hosts", f"--server={PUBLIC}",
                            "--log-queries=extra", f"--log-facility={log}"], log, "using nameserver")


def bind(site):
    log, conf = site.directory / "named.log", site.directory / "named.conf"
    conf.write_text(f"""
        options {{ directory "{site.directory}"; pid-file none; session-keyfile none; dnssec-validation no;
                   forward only; forwarders {{ {PUBLIC}; }}; querylog yes; }};
        controls {{ }};
        logging {{ channel all {{ file "{log}"; print-time iso8601-utc; }};
                   category default {{ all; }}; category queries {{ all; }}; }};""")
    return forwarder(site, [program("named", "bind9"), "-f", "-n", "1", "-c", conf], log, "Z running\n")


def names_of(report):
    return sorted((name["name"], name["lookups"], name["clients"]) for name in report["names"])


def chains_of(lookups):
    return sorted((lookup["client"], lookup["name"], lookup["chain"]) for lookup in lookups)


@pytest.mark.parametrize("resolver", [unbound, dnsmasq, bind])
def test_a_followed_log_gives_the_lookups_of_a_capture(namesake, tmp_path, tmp_path_factory, resolver):
    capture = tmp_path / "lab.pcap"
    with office(tmp_path, tmp_path_factory) as site, resolver(site) as log, \
            sensor(namesake, tmp_path / "log.db", "--follow", log, "--flush", "60") as following:
        clients = [site.add_client(library, TWO) for library in ("glibc", "musl", "c-ares")]
        with site.recording(capture):
            for name in NAMES:
                for client in clients:
                    client.resolve(name)
        following.stop()
    namesake.run("replay", "--db", tmp_path / "packets.db", "--resolver", RESOLVER, capture)
    logged, captured = following.report(), namesake.report(tmp_path / "packets.db")
    assert captured["totals"]["lookups"] == len(NAMES) * len(clients)
    for total in "lookups", "queries", "clients":
        assert logged["totals"][total] == captured["totals"][total], total
    assert names_of(logged) == names_of(captured)
    assert chains_of(namesake.json("lookups", log)) == chains_of(namesake.json("lookups", capture))


@pytest.mark.parametrize("scheme", ["int", "ring"])
def test_a_live_libtrace_uri(namesake, build, tmp_path, scheme):
    if "#define HAVE_LIBTRACE" not in (build / "config.h").read_text():
        pytest.skip("built without libtrace")
    with host() as switch, host() as machine:
        machine.connect("mirror", switch, "port")
        switch.await_link("port")
        with sensor(namesake, tmp_path / "db", "-i", f"{scheme}:mirror", prefix=machine.prefix) as watching:
            switch.send("port", [ethernet(packet) for n in range(5) for packet in packets(f"h{n}.example", number=n)])
            watching.await_total("responses", 5)
            watching.stop()
    assert watching.report()["totals"]["lookups"] == 5
