"""Simulates a day, has namesake report on it with and without --owned, and counts what either report gets wrong."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from . import judge, truth
from .clients import populate
from .day import Day
from .habits import plan_routines
from .incidents import INCIDENTS, plan_incidents
from .lookalikes import plan_lookalikes
from .truth import Json

MOST_WRONG_PROFILES = 0.02  # as a share of the day's clients
LEAST_SEARCH_F1 = 0.98


@dataclass(frozen=True)
class Plan:
    """The same plan gives the same bytes."""

    seed: int
    hours: int
    clients: int  # incidents add their own
    incidents: bool = True
    upstream: bool = True  # whether the capture has the resolvers' own queries


@dataclass(frozen=True)
class Score:
    lookups: int
    planted: int
    missed: dict[str, str]  # by incident: what the report says instead
    false_alarms: set[str]  # of severity medium or worse
    clients: int
    wrong_profiles: set[str]  # addresses
    search_f1: float
    verdicts: set[str]

    def faults(self) -> list[str]:
        """The ways in which the program falls short on this day."""
        faults = [f"missed {incident}: {instead}" for incident, instead in self.missed.items()]
        faults += [f"false alarm: {alarm}" for alarm in sorted(self.false_alarms)]
        if len(self.wrong_profiles) > MOST_WRONG_PROFILES * self.clients:
            faults.append(f"wrong profiles: {', '.join(sorted(self.wrong_profiles))}")
        if self.search_f1 < LEAST_SEARCH_F1:
            faults.append(f"search F1 {self.search_f1:.4f}")
        if not self.planted and "wrong-answers" in self.verdicts:
            faults.append("the verdict wrong-answers without an incident")
        return faults


def _simulate(plan: Plan) -> Day:
    day = Day(plan.seed, plan.hours, plan.upstream)
    populate(day, plan.clients)
    plan_lookalikes(day)
    plan_incidents(day, list(INCIDENTS) if plan.incidents else [])
    plan_routines(day)
    day.run()
    return day


def _run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise ChildProcessError(f"{done.stderr}{command[0]} ended with status {done.returncode}")
    return done.stdout


def _json_lines(text: str) -> list[Json]:
    return [json.loads(line) for line in text.splitlines()]


def _report(program: Path, capture: Path, db: Path, owned: list[str]) -> Json:
    flags = [word for domain in owned for word in ("--owned", domain)]
    _run(program, "replay", "--db", db, *flags, capture)
    report: Json = json.loads(_run(program, "report", "--db", db, *flags, "--format", "json", "--top", "0"))
    return report


def score(program: Path, plan: Plan, folder: Path) -> Score:
    """Leaves the day and its two databases in `folder`, which must be new or empty."""
    day, capture = _simulate(plan), folder / "capture.pcap"
    truth.write(day, folder)
    expected = json.loads((folder / "expected.json").read_text())
    reports = [_report(program, capture, folder / "owned.db", expected["owned"]),
               _report(program, capture, folder / "bare.db", [])]
    found = _json_lines(_run(program, "lookups", "--format", "json", capture))
    return Score(
        lookups=len(day.lookups),
        planted=len(expected["must"]),
        missed={must["incident"]: instead for report in reports for must in expected["must"]
                if (instead := judge.miss(report, must))},
        false_alarms={f"{alarm['kind']} {alarm['name']} ({judge.habit_behind(alarm, expected)})"
                      for report in reports for alarm in judge.false_alarms(report, expected)},
        clients=len(expected["search_lists"]),
        wrong_profiles={address for report in reports for address in judge.wrong_profiles(report, expected)},
        search_f1=judge.search_f1(_json_lines((folder / "truth.jsonl").read_text()), found),
        verdicts={report["verdict"]["status"] for report in reports})
