"""Compares what a monitor reported with a day's expected.json and truth.jsonl."""

from collections import Counter
from collections.abc import Iterable

from .names import is_under
from .truth import Json

SEVERITIES = ("info", "low", "medium", "high", "critical")


def _alarms(report: Json) -> list[Json]:
    return [finding for finding in report["findings"] if finding["severity"] not in ("info", "low")]


def _tells(finding: Json, must: Json) -> bool:
    return [finding["kind"], finding["name"]] in [[must["kind"], must["name"]], *must["alternatives"]]


def _is_fair(finding: Json, may: Json) -> bool:
    return ((finding["kind"], finding["name"]) == (may["kind"], may["name"])
            and SEVERITIES.index(finding["severity"]) <= SEVERITIES.index(may["at_most"]))


def false_alarms(report: Json, expected: Json) -> list[Json]:
    """The findings of severity medium or worse that neither must nor may appear."""
    return [alarm for alarm in _alarms(report) if not any(_tells(alarm, must) for must in expected["must"])
            and not any(_is_fair(alarm, may) for may in expected["may"])]


def habit_behind(finding: Json, expected: Json) -> str:
    """The harmless habit whose domains a false finding names."""
    name = finding["name"]
    for habit, domains in expected["benign"].items():
        if name in domains or any(is_under(name, one) or is_under(one, name) for one in domains if "." in one):
            return str(habit)
    return "ordinary traffic"


def miss(report: Json, must: Json) -> str | None:
    """None if an alarm names the incident and one of its clients; else what the report says instead."""
    if any(_tells(alarm, must) and set(must["clients"]) & set(alarm["sample_clients"]) for alarm in _alarms(report)):
        return None
    for finding in report["findings"]:
        if _tells(finding, must):
            return f"only {finding['severity']} {finding['kind']} {finding['name']}, of {finding['sample_clients']}"
    return f"no {must['kind']} {must['name']}"


def _searches(lookups: Iterable[Json]) -> Counter[tuple[str, ...]]:
    """The lookups with more than one candidate. CNAME targets are not candidates."""
    searches: Counter[tuple[str, ...]] = Counter()
    for lookup in lookups:
        chain = [name for name in lookup["chain"] if (name + ".").startswith(lookup["name"] + ".")]
        if len(chain) > 1:
            searches[(lookup["client"], lookup["name"], *chain)] += 1
    return searches


def search_f1(truth: Iterable[Json], found: Iterable[Json]) -> float:
    want, got = _searches(truth), _searches(found)
    return 2 * (want & got).total() / max(want.total() + got.total(), 1)


def is_part(part: list[str], whole: list[str]) -> bool:
    """Whether `part` is `whole`, or that with some suffixes left out."""
    rest = iter(whole)
    return all(suffix in rest for suffix in part)


def wrong_profiles(report: Json, expected: Json) -> list[str]:
    """The addresses that are given a search list which is not even part of one that they have."""
    def is_true(address: str, search: list[str]) -> bool:
        return not search or any(is_part(search, whole) for whole in expected["search_lists"].get(address, []))

    return [client["address"] for client in report["clients"]
            if not all(is_true(client["address"], profile["search"]) for profile in client["profiles"])]
