"""Holds a report against what is right for its story, and against what is right for any report."""

import re
from dataclasses import dataclass, field

from simulator.judge import SEVERITIES, is_part
from simulator.names import is_under

CAUGHT = ("wildcard-capture", "active-collision")
WRONG = (*CAUGHT, "controlled-interruption", "nxdomain-rewrite")
LEAKS = ("local-leak", "dotless-leak", "undelegated-tld")


@dataclass
class Right:
    must: tuple  # findings: (kinds, name or regex, least severity)
    never: tuple = ()  # kinds
    quiet: bool = False  # nothing of medium or worse, beyond `must`
    verdict: tuple = ()
    first_fix: list = field(default_factory=list)  # (action, name): one of them ranks first
    no_fix: list = field(default_factory=list)  # (action, name or regex)
    breaks: dict = field(default_factory=dict)  # by (action, name): the lookups that the fix really breaks
    lists: list | None = None  # each search list reported is one of these, or a part of one
    totals: dict = field(default_factory=dict)


def _fits(pattern, name):
    return pattern == name or re.fullmatch(pattern, name)


def _is_at_least(finding, severity):
    return SEVERITIES.index(finding["severity"]) >= SEVERITIES.index(severity)


def _tells(finding, kinds, name, least):
    return finding["kind"] in kinds and _fits(name, finding["name"]) and _is_at_least(finding, least)


def _label(finding):
    return f"{finding['severity']} {finding['kind']} {finding['name']}"


def _of_findings(report, right):
    for kinds, name, least in right.must:
        if not any(_tells(finding, kinds, name, least) for finding in report["findings"]):
            yield f"no {least} {' or '.join(kinds)} {name} among {list(map(_label, report['findings']))}"
    for finding in report["findings"]:
        unasked = _is_at_least(finding, "medium") and not any(_tells(finding, *must) for must in right.must)
        if finding["kind"] in right.never or right.quiet and unasked:
            yield f"a false {_label(finding)}"


def _of_fixes(report, right):
    fixes = {(fix["action"], fix["name"]): fix for fix in report["fixes"]}
    if right.first_fix and (first := next(iter(fixes), None)) not in right.first_fix:
        yield f"the first fix is {first}"
    for (action, name), fix in fixes.items():
        if any(action == barred and _fits(pattern, name) for barred, pattern in right.no_fix):
            yield f"offers to {fix['title']}"
        if fix["broken"] < right.breaks.get((action, name), 0):
            yield f"to {fix['title']} breaks {right.breaks[action, name]} lookups, not {fix['broken']}"


def _of_summary(report, right):
    if right.verdict and report["verdict"]["status"] not in right.verdict:
        yield f"the verdict is {report['verdict']['status']}"
    for profile in report["profiles"]:
        if right.lists is not None and not any(is_part(profile["search"], true) for true in right.lists):
            yield f"a false search list {profile['search']}"
    for key, true in right.totals.items():
        if report["totals"][key] != true:
            yield f"{report['totals'][key]} {key}, not {true}"


def _bears_on(fix, finding):
    """Whether the fix is about the finding's name, or about a name in one of its chains."""
    names = [finding["name"], *(step["candidate"] for chain in finding["chains"] for step in chain["steps"])]
    return any(is_under(name, fix["name"]) for name in names) or is_under(fix["name"], finding["name"])


def _of_any_report(report):
    for finding in report["findings"]:
        if _is_at_least(finding, "medium") and not finding["because"]:
            yield f"no evidence for {_label(finding)}"
        if _is_at_least(finding, "medium") and not any(_bears_on(fix, finding) for fix in report["fixes"]):
            yield f"no fix for {_label(finding)} among {[fix['title'] for fix in report['fixes']]}"
    headline, kinds = report["verdict"]["headline"], {finding["kind"] for finding in report["findings"]}
    if "none leaks" in headline and (report["totals"]["leaking_names"] or kinds & set(LEAKS)):
        yield f"'{headline}' stands above a leak"
    if re.search("no wrong answer|no name got a wrong", headline, re.IGNORECASE) and kinds & set(WRONG):
        yield f"'{headline}' stands above a wrong answer"


def faults(report, right):
    return [*_of_findings(report, right), *_of_fixes(report, right), *_of_summary(report, right),
            *_of_any_report(report)]
