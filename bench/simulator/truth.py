"""Writes a finished day: the capture, its lookups, and what a monitor should make of it."""

import json
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .clients import CLUSTER_ZONE
from .day import EPOCH, Day
from .names import RESERVED_TLDS, is_under
from .stubs import Lookup

Json = dict[str, Any]


def _lookup_line(lookup: Lookup) -> str:
    return json.dumps({"client": lookup.client, "time": round(EPOCH + lookup.start, 6), "name": lookup.name,
                       "rooted": lookup.rooted, "chain": lookup.chain, "outcome": lookup.outcome,
                       "library": lookup.library}) + "\n"


def _true_findings(day: Day) -> list[Json]:
    """What is true but need not be said, each with the worst severity that it deserves."""
    allowed: dict[tuple[str, str], str] = {}
    backend = day.site.backend
    wrong = [lookup for lookup in day.lookups if lookup.wrong]
    answered_tlds = {lookup.chain[-1].rpartition(".")[2] for lookup in wrong}
    for zone in backend.local.zones:
        if not is_under(zone, "arpa") and not any(is_under(zone, domain) for domain in day.site.owned):
            allowed["third-party-suffix", zone] = "info"
    for name in backend.escaped:
        tld = name.rpartition(".")[2]
        if name == tld:
            allowed["dotless-leak", name] = "low"
        elif tld not in day.internet.namespace.zones and tld not in RESERVED_TLDS:
            allowed["undelegated-tld", tld] = "medium" if tld in answered_tlds else "low"
        elif local := backend.local.zone_of(name):
            allowed["local-leak", local.apex] = "medium"
    for lookup in wrong:
        allowed["active-collision", lookup.name] = allowed["active-collision", lookup.chain[-1]] = "critical"
    return [{"kind": kind, "name": name, "at_most": severity} for (kind, name), severity in sorted(allowed.items())]


def _search_lists(day: Day) -> dict[str, list[list[str]]]:
    """The lists of each address, as far as the resolver can see them."""
    lists: dict[str, list[list[str]]] = defaultdict(list)
    for host in day.hosts:
        search = [suffix for suffix in host.link.search if not is_under(suffix, CLUSTER_ZONE)]
        if search not in lists[host.link.address]:
            lists[host.link.address].append(search)
    return lists


def expectations(day: Day) -> Json:
    site = day.site
    return {
        "seed": day.seed,
        "resolvers": [resolver.address for resolver in site.resolvers],
        "resolvers_hold_zones": site.holds_zones,
        "owned": site.owned,
        "local_zones": sorted(site.backend.local.zones),
        "must": [asdict(expected) for expected in day.expected],
        "may": _true_findings(day),
        "benign": day.benign,
        "search_lists": _search_lists(day),
    }


def write(day: Day, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    day.capture.write(folder / "capture.pcap", EPOCH)
    with (folder / "truth.jsonl").open("w") as file:
        file.writelines(map(_lookup_line, sorted(day.lookups, key=lambda lookup: lookup.start)))
    (folder / "expected.json").write_text(json.dumps(expectations(day), indent=1) + "\n")
