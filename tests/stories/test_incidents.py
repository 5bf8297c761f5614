"""Incidents from public reports, rebuilt with invented names as the resolver would have seen them."""

from simulator.wire import NXDOMAIN, SERVFAIL, SRV, A
from stories.judge import CAUGHT, WRONG
from stories.site import Reply

FEWER_DOTS = [("lower-ndots", "ndots:1"), ("lower-ndots", "ndots:2")]
KEEP_CLUSTER = [("drop-suffix", r".*cluster\.local")]


def router_suffix(s, expect, since, probes=False):
    suffix, hosts = s.word() + ".box", ["nas", "printer", s.word()]
    s.wildcard(suffix, since)
    windows, linux = s.clients(3), s.clients(2)
    s.run(windows, s.web, 40, search=[suffix], stub="windows")
    s.run(windows, hosts + ["wpad"], 12, search=[suffix], stub="windows")
    s.run(linux, s.web, 40, search=[suffix])
    s.run(linux, hosts, 6, search=[suffix])
    if probes:
        s.browser_starts(windows, suffix, since)
    expect((("wildcard-capture",), suffix, "high"), never=("nxdomain-rewrite",), verdict=("wrong-answers",),
           first_fix=[("drop-suffix", suffix), ("serve-locally", suffix)])


def test_router_suffix_goes_live(s, expect):
    """A router hands out VENDOR.box, and the resolver forwards it. Halfway, a stranger registers it with a wildcard."""
    router_suffix(s, expect, 900)


def test_router_suffix_with_browser(s, expect):
    """The same, and browsers start after the change and send their three random labels."""
    router_suffix(s, expect, 900, probes=True)


def test_wpad_devolves_to_tld(s, expect):
    """wpad is denied under the router's suffix, and the clients go on to wpad.TLD, which anyone may register."""
    suffix, pcs = s.word() + ".box", s.clients(4)
    s.run(pcs, s.web, 40, search=[suffix], stub="windows")
    s.run(pcs, ["nas", "printer"], 4, search=[suffix], stub="windows")
    s.run(pcs, ["wpad"], 6, search=[suffix, "box"], stub="windows")
    expect((("third-party-suffix",), r"(wpad\.)?box", "high"), never=WRONG, verdict=("exposed",))


def test_wpad_answered_by_stranger(s, expect):
    """A directory's domain lies under a country's TLD. Proxy discovery climbs to wpad.TLD, which a stranger answers."""
    zone, hosts, pcs = s.word() + ".ad", [s.word() for _ in range(5)], s.clients(6)
    s.serve(zone, hosts)
    s.publish("wpad.ad")
    s.run(pcs, s.web + hosts, 40, search=[zone], stub="windows")
    s.run(pcs, ["wpad"], 5, search=[zone, "ad"], stub="windows")
    expect((("active-collision",), r"wpad(\.ad)?", "critical"), verdict=("wrong-answers",))


def test_directory_under_new_tld(s, expect):
    """A directory was named COMPANY.llc before that TLD existed.
    At the site all works, so traffic can only raise the question."""
    zone, hosts, pcs = s.word() + ".llc", [s.word() for _ in range(6)], s.clients(8)
    s.serve(zone, hosts)
    s.run(pcs, s.web + hosts + ["wpad"], 40, search=[zone], stub="windows")
    s.run(pcs, [f"_ldap._tcp.dc._msdcs.{zone}"], 3, types=(SRV,), stub="windows")
    expect((("third-party-suffix",), zone, "info"), never=WRONG)


def test_pods_wildcard_cname(s, expect):
    """The node's suffix has a wildcard CNAME. With ndots:5 every outside name lands on it."""
    suffix = s.word() + ".com"
    _, services, how = s.cluster(suffix)
    s.wildcard(suffix, alias=f"lb.{s.word()}.net")
    s.run(s.clients(5), s.web[:5] + services, 30, **how)
    expect((("wildcard-capture",), suffix, "high"), never=("nxdomain-rewrite",), verdict=("wrong-answers",),
           first_fix=[("drop-suffix", suffix), *FEWER_DOTS], no_fix=KEEP_CLUSTER)


def test_pods_wildcard_one_name(s, expect):
    """The same with the site's own wildcard and a private address: one pod, one outside name."""
    suffix = f"apps.{s.word()}.{s.word()}.net"
    _, services, how = s.cluster(suffix)
    s.wildcard(suffix, address=s.net + ".250")
    pods = s.clients(4)
    s.run(pods, services, 30, **how)
    s.run(pods[:1], s.web[:1], 12, **how)
    expect((CAUGHT, f"{suffix}|{s.web[0]}", "high"), verdict=("wrong-answers",))


def test_musl_stops_at_nodata(s, expect):
    """The node's suffix is hosted where missing names get NOERROR and no data.
    musl pods stop there, and reach nothing outside."""
    suffix = s.word() + ".com"
    _, services, how = s.cluster(suffix)
    s.rule(suffix, lambda name, qtype: Reply(soa=suffix))
    s.run(s.clients(3), s.web[:6] + services, 30, stub="musl", **how)
    s.run(s.clients(2), s.web[:6] + services, 30, **how)
    expect((("failing-suffix",), suffix, "high"), never=WRONG, verdict=("wrong-answers", "exposed"),
           first_fix=[("drop-suffix", suffix), ("serve-locally", suffix), *FEWER_DOTS], no_fix=KEEP_CLUSTER)


def test_suffix_servfails(s, expect):
    """A service's full name has four dots, so it walks the list. The node's suffix fails, and musl gives up."""
    suffix = f"dc.{s.word()}.net"
    ns, services, how = s.cluster(suffix)
    s.rule(suffix, lambda name, qtype: Reply(SERVFAIL))
    s.run(s.clients(2), [f"{services[0]}.{ns}.svc.cluster.local", services[1]], 30, stub="musl", **how)
    s.run(s.clients(3), s.web[:6] + services, 30, **how)
    expect((("failing-suffix",), suffix, "high"), never=WRONG, verdict=("wrong-answers", "exposed"),
           first_fix=[("drop-suffix", suffix), ("serve-locally", suffix), *FEWER_DOTS], no_fix=KEEP_CLUSTER)


def test_suffix_times_out(s, expect):
    """A cloud's DNS throttles.
    Two in five names under the node's suffix get no answer, which costs each lookup seconds."""
    suffix, dropped = f"{s.word()}.internal.{s.word()}.net", {}
    _, services, how = s.cluster(suffix)
    s.rule(suffix, lambda name, qtype: Reply(NXDOMAIN, soa=suffix,
                                             silent=dropped.setdefault(name, len(dropped) % 5 < 2)))
    s.run(s.clients(6), s.web[:10] + services, 25, **how)
    expect((("failing-suffix",), suffix, "medium"), never=WRONG,
           first_fix=[("drop-suffix", suffix), ("serve-locally", suffix), *FEWER_DOTS], no_fix=KEEP_CLUSTER)


def test_dev_tld_interrupted(s, expect):
    """Developers' machines are NAME.PROJECT.dev, asked in full, and the new TLD answers 127.0.53.53."""
    project, pcs = s.word() + ".dev", s.clients(3)
    s.wildcard("dev", address="127.0.53.53")
    s.run(pcs, s.web, 40)
    s.run(pcs, [f"{s.word()}.{project}" for _ in range(3)], 8)
    expect((("controlled-interruption",), r".*dev", "critical"), never=("nxdomain-rewrite",),
           verdict=("wrong-answers",))


def test_forwarding_loop(s, expect):
    """The resolver forwards dotless names to the router, whose upstream is the resolver.
    One question circles 150 times."""
    router, pcs = s.net + ".1", s.clients(4)
    s.serve("home.arpa", ["nas", "tv"])
    s.run(pcs, s.web + ["nas", "tv"], 40, search=["home.arpa"])
    for _ in range(4):
        t, name = s.moment(), s.word()
        s.send(t, pcs[0], s.resolver, s.stray_query(name))
        for i in range(300):
            ends = (router, s.resolver) if i % 2 else (s.resolver, router)
            s.send(t + (i + 1) * 0.001, *ends, s.stray_query(name))
    expect((("forwarding-loop",), f"{router}|{s.resolver}", "medium"), never=WRONG)


def test_isp_rewrites_nxdomain(s, expect):
    """The provider puts the addresses of its search page in place of every denial, and private names get them."""
    ads, pcs = (s.outside(), s.outside()), s.clients(3)
    s.rule("", lambda name, qtype: Reply(data=tuple(s.r.sample(ads, 2))) if qtype == A else None)
    s.run(pcs, s.web, 40, search=["home"])
    missing = [f"control-plane.{s.word()}.internal", s.word(), s.word(), f"www.{s.word()}.com"]
    s.run(pcs[:1], missing, 16, search=["home"])
    expect((("nxdomain-rewrite",), r".*", "high"), never=("wildcard-capture",), verdict=("wrong-answers",))


def test_cluster_names_to_public_resolver(s, expect):
    """One pod is told to use a public resolver and keeps its list, so names in cluster.local go outside."""
    _, services, how = s.cluster()
    s.run(s.clients(4), s.web[:6] + services, 25, **how)
    s.run(s.clients(1), s.web[:5], 60, server=f"192.0.2.{s.r.randrange(251, 255)}", **how)
    expect((("local-leak",), r".*cluster\.local", "low"), never=WRONG, verdict=("exposed",), no_fix=KEEP_CLUSTER)


def test_namespace_shadows_tld(s, expect):
    """Halfway, someone makes a namespace named like a TLD, with a service in it.
    A public name now gets a cluster's address."""
    _, services, how = s.cluster()
    victim, pods = s.web[12], s.clients(4)
    s.run(pods, s.web[:4] + [victim] * 2 + services, 20, 0, 900, **how)
    s.zones["cluster.local"][victim + ".svc.cluster.local"] = s.net + ".240"
    s.run(pods, s.web[:4] + [victim] * 2 + services, 20, 900, 1800, **how)
    expect((("active-collision",), victim, "high"), verdict=("wrong-answers",), no_fix=KEEP_CLUSTER)


def test_devolution_to_parent_wildcard(s, expect):
    """The directory is a subdomain of the firm's public domain, which has a wildcard. Full names devolve onto it."""
    parent, hosts = s.word() + ".com", [s.word() for _ in range(5)]
    zone, pcs = "internal." + parent, s.clients(6)
    s.serve(zone, hosts)
    s.wildcard(parent)
    s.run(pcs, s.web + hosts, 30, search=[zone, parent], stub="windows")
    s.run(pcs[:2], s.web[:3] + [f"{hosts[0]}.{zone}"], 6, search=[zone, parent], stub="nslookup")
    expect((("wildcard-capture",), parent, "high"), never=("nxdomain-rewrite",), verdict=("wrong-answers",))


def test_ndots_waste(s, expect):
    """ndots:5, and a cloud's suffix that denies promptly: a flood of NXDOMAIN, and no wrong answer.
    A lower ndots cured it."""
    _, services, how = s.cluster("ec2.internal")
    s.run(s.clients(3), s.web + services, 30, **how)
    s.run(s.clients(2), s.web + services, 30, stub="musl", **how)
    expect(quiet=True, verdict=("clear", "exposed"), first_fix=FEWER_DOTS, no_fix=KEEP_CLUSTER)
