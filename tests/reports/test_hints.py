"""What a user is invited to paste holds a stranger's name only as text. The hints are parsed, and never run."""

import re
import shlex

import pytest

from reports.traffic import write_searches


@pytest.mark.parametrize("label", ["zq$(id)", "zq`id`", "zq;id", "zq'x", "zq,x", "zq!x"])
def test_a_hint_quotes_the_name_and_settles_the_finding(namesake, tmp_path, label):
    db = tmp_path / "site.db"
    namesake.run("replay", "--db", db, write_searches(tmp_path / "site.pcap", ["x.corp", f"{label}.com", "corp"]))

    def hints(*flags):
        return {found["verify"] for found in namesake.report(db, *flags)["findings"] if "zq" in (found["verify"] or "")}

    hint, = hints()
    assert re.fullmatch(r"--owned '[a-z0-9.\\]+'", hint)
    assert not hints(*shlex.split(hint))
    sheet = namesake.run("fix", "--db", db, "--for", "unbound").stdout
    assert not re.search(r"--(serve|drop-suffix|move-suffix)[\s#]+zq", sheet)
