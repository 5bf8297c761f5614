"""Habits seen in real captures, reduced and with invented names; and sites where nothing is wrong."""

from ipaddress import ip_address

from simulator.wire import NXDOMAIN, PTR, SERVFAIL, SRV, A
from stories.judge import WRONG
from stories.site import Reply

REFUSED = 5


def browsing(s, clients=3, **how):
    pcs = s.clients(clients)
    s.run(pcs, s.web, 30, **how)
    return pcs


def test_bare_label_answered(s, expect):
    """A bare label, which no TLD has, comes back with a public address."""
    label = s.publish(s.word())
    s.run(browsing(s)[:1], [label], 2)
    expect((WRONG, r".*", "high"), verdict=("wrong-answers",))


def test_one_host_under_private_tld(s, expect):
    """The only name of the directory that anyone asks for is its controller's, under a TLD that does not exist."""
    zone = s.word() + ".pri"
    s.serve(zone, ["dc"])
    s.run(browsing(s), [f"dc.{zone}"], 2, stub="windows")
    expect((("undelegated-tld",), r".*pri", "medium"), never=WRONG, verdict=("exposed",))


def test_directory_names_to_public_resolver(s, expect):
    """A member of COMPANY.local uses a public resolver, and looks for its controller there."""
    zone, how = s.word() + ".local", dict(stub="windows", server="192.0.2.253")
    pc = browsing(s, 2, **how)[:1]
    s.run(pc, [f"_ldap._tcp.dc._msdcs.{zone}"], 3, types=(SRV,), **how)
    s.run(pc, ["wpad"], 3, search=[zone], **how)
    expect((("local-leak",), r".*local", "low"), never=WRONG, verdict=("exposed",))


def test_nslookup_devolves(s, expect):
    """Windows' nslookup asks for its server's name with id 1, then counts on, suffixes first.
    Devolution reaches a public suffix."""
    zone, (pc, *_) = s.word() + ".com.au", browsing(s, stub="windows")
    s.serve(zone, ["ns", "files"])
    s.rule("com.au", lambda name, qtype: Reply(NXDOMAIN, soa="com.au"))
    s.rule("in-addr.arpa", lambda name, qtype: Reply(data=(f"ns.{zone}",), local=True))
    for name in s.web[:3]:
        t, _ = s.ask(s.moment(), pc, ip_address(s.resolver).reverse_pointer, PTR, 50000, 1)
        for ident, candidate in enumerate([f"{name}.{zone}", f"{name}.com.au", name], 2):
            t, _ = s.ask(t + 0.0003, pc, candidate, A, 50000 + ident, ident)
    expect((("third-party-suffix",), "com.au", "high"), never=WRONG,
           no_fix=[("lower-ndots", ".*"), ("register-domain", ".*")])


def test_resolver_fails_everything(s, expect):
    """Every response is SERVFAIL, so nothing can be judged."""
    s.public.clear()
    s.rule("", lambda name, qtype: Reply(SERVFAIL))
    browsing(s)
    expect(quiet=True, verdict=("incomplete",), lists=[])


def test_five_lookups(s, expect):
    """Too little to call a site clear."""
    s.run(s.clients(1), s.web, 5)
    expect(quiet=True, verdict=("incomplete",))


def test_providers_suffix(s, expect):
    """wpad goes out under a suffix that the site does not serve, and whose owner is unknown."""
    suffix = f"hsd1.{s.word()}.net"
    s.publish("www." + suffix)
    pcs = browsing(s, stub="windows")
    s.run(pcs, ["wpad", "isatap", "nas"], 6, search=[suffix], stub="windows")
    expect((("third-party-suffix",), r".*\.net", "info"), never=WRONG, verdict=("incomplete", "exposed"))


def test_refused_in_pairs(s, expect):
    """A program tries each of its hosts under two domains, and the server refuses them all."""
    first, second, (pc, *_) = s.word() + ".net", s.word() + ".com", browsing(s)
    for zone in (first, second):
        s.rule(zone, lambda name, qtype: Reply(REFUSED))
    for host in ["static.ak", "s-static.ak", "img.ak", "photos.ak"] * 2:
        t, _ = s.ask(s.moment(), pc, f"{host}.{first}", A, 40000)
        s.ask(t + 0.01, pc, f"{host}.{second}", A, 40001)
    expect(quiet=True, lists=[])


def test_busy_forwarder(s, expect):
    """One address asks for thousands of unrelated www names, a hundred a second. One in ten does not exist."""
    (forwarder,), t = s.clients(1), 0.0
    for i in range(4000):
        t += s.r.expovariate(100)
        query = s.stray_query(f"www.{s.word()}.com")
        reply = Reply(NXDOMAIN, soa="com") if s.r.random() < 0.1 else Reply(data=(f"198.18.{i >> 8}.{i & 255}",))
        s.send(t, forwarder, s.resolver, query)
        s.reply(t + s.r.uniform(0.0002, 0.02), forwarder, s.resolver, query, reply)
    expect(quiet=True, verdict=("clear",), lists=[], totals={"lookups": 4000, "leaking_names": 0})


def test_one_suffix_in_use(s, expect):
    """Two clients have one suffix. Only wpad shows it, yet their short names live by it."""
    zone, hosts = s.word() + ".lan", [s.word() for _ in range(3)]
    s.serve(zone, hosts)
    pcs = browsing(s, 2, search=[zone])
    s.run(pcs, hosts, 12, search=[zone])
    s.run(pcs, ["wpad"], 4, search=[zone])
    expect(breaks={("drop-suffix", zone): 24}, what_if=["--delegate", "lan"])


def test_musl_needs_its_ndots(s, expect):
    """musl pods ask for SERVICE.NAMESPACE.svc. With a lower ndots they would not search for it at all."""
    suffix = s.word() + ".com"
    ns, services, how = s.cluster(suffix)
    s.wildcard(suffix)
    pods = s.clients(3)
    s.run(pods, s.web[:5] + services, 20, stub="musl", **how)
    s.run(pods, [f"{service}.{ns}.svc" for service in services], 8, stub="musl", **how)
    expect((("wildcard-capture",), suffix, "high"), breaks={("lower-ndots", f"ndots:{n}"): 24 for n in (1, 2)})


def test_cure_is_no_finding(s, expect):
    """As advised, the resolver now serves `wpad` and another leaking label as empty zones."""
    zone, hosts, label = f"corp.{s.word()}.com", [s.word() for _ in range(4)], s.word()
    for apex, names in ((zone, hosts), ("wpad", []), (label, [])):
        s.serve(apex, names)
    s.run(browsing(s, search=[zone]), hosts + ["wpad", label], 20, search=[zone])
    expect(quiet=True, never=("dotless-leak", "local-leak"), verdict=("clear",),
           flags=["--owned", zone, "--local", zone, "--local", "wpad", "--local", label])


def healthy(s, expect):
    zone, hosts, pcs = f"corp.{s.word()}.com", [s.word() for _ in range(5)] + ["wpad"], s.clients(6)
    s.serve(zone, hosts)
    s.run(pcs, s.web + hosts, 40, search=[zone], stub="windows")
    s.browser_starts(pcs, zone)
    expect(quiet=True, never=("local-leak", "dotless-leak"), verdict=("clear",), lists=[[zone]])


def test_healthy_office(s, expect):
    """Nothing is wrong: a zone of the site's own with a real wpad, and browsers' probes."""
    healthy(s, expect)


def test_healthy_campus(s, expect):
    """Nothing is wrong: clients, hosts and wpad all have public addresses of one network."""
    s.net = f"198.19.{s.r.randrange(250)}"
    s.resolver = s.net + ".2"
    healthy(s, expect)


def test_own_wpad_in_public_zone(s, expect):
    """Nothing is wrong: the site's domain is hosted outside, has a wpad record, and is stated as owned."""
    domain = s.word() + ".com"
    hosts = [s.publish(f"{label}.{domain}").split(".")[0] for label in ("wpad", "portal", "vpn")]
    s.run(browsing(s, stub="windows"), hosts + ["isatap"], 12, search=[domain], stub="windows")
    expect(quiet=True, flags=["--owned", domain])
