"""Libraries that are older, or built otherwise, than Debian's."""

import os

import pytest

from reports.traffic import write_searches


@pytest.fixture
def system(build, tmp_path):
    (tmp_path / "list").write_text("// ===BEGIN ICANN DOMAINS===\nuk\nco.uk\n// ===END ICANN DOMAINS===\n")
    return dict(os.environ, LD_PRELOAD=str(build / "tests/storage/old-libraries.so"),
                ASAN_OPTIONS=os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
                SUFFIX_LIST=str(tmp_path / "list"))


@pytest.fixture
def db(namesake, tmp_path):
    write_searches(tmp_path / "site.pcap", ["x.corp", "a.shop.co.uk", "corp"])
    namesake.run("replay", "--db", tmp_path / "site.db", tmp_path / "site.pcap")
    return tmp_path / "site.db"


def test_an_old_sqlite_is_named_and_makes_no_file(namesake, system, db, tmp_path):
    for command in ["report", "--db", db], ["replay", "--db", tmp_path / "new.db", tmp_path / "site.pcap"]:
        assert "needs SQLite 3.35" in namesake.run(*command, status=1, env=dict(system, OLD_SQLITE="1")).stderr
    assert not (tmp_path / "new.db").exists()


def test_without_a_built_in_suffix_list_the_one_on_disk_is_needed(namesake, system, db, tmp_path):
    assert "--owned shop.co.uk" in namesake.run("report", "--db", db, "--format", "json", env=system).stdout
    (tmp_path / "list").unlink()
    assert "no Public Suffix List" in namesake.run("report", "--db", db, status=1, env=system).stderr
