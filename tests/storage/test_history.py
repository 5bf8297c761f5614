"""Passive DNS history, pseudonyms and retention, through the program."""

import pytest

from storage.traffic import DAY, START, answers, generate, select

EXCHANGES = [
    (0, "WWW.example.com. CNAME web.corp.example.", "web.corp.example. A 10.7.7.7"),
    (10, "web.corp.example. A 10.7.7.7"),
    (20, "web.corp.example. AAAA 2001:db8::7"),
    (30, "7.7.7.10.in-addr.arpa. PTR web.corp.example."),
    (40, "corp.example. MX 10 web.corp.example."),
    (50, r'corp.example. TXT "say \"hi\"\027[2J" "\200"'),
    (60, r"corp.example. TYPE999 \# 4 0a070707"),
    (70, r"a\.corp.example. A 192.0.2.1"),
    (80, "_ldap._tcp.corp.example. SRV 0 1 389 dc.corp.example."),
]


@pytest.fixture
def capture(tmp_path):
    return answers(tmp_path / "answers.pcap", EXCHANGES)


@pytest.fixture
def db(tmp_path):
    return tmp_path / "site.db"


@pytest.fixture
def key(tmp_path):
    (tmp_path / "key").write_text("sixteen bytes or more\n")
    return tmp_path / "key"


def search(namesake, db, *arguments):
    return [f"{r['rrname']} {r['rrtype']} {r['rdata']}" for r in namesake.json("history", "--db", db, *arguments)]


def test_records_add_up_over_replays_and_count_once(namesake, db, capture, tmp_path):
    for path in capture, capture, answers(tmp_path / "later.pcap", [(DAY, "web.corp.example. A 10.7.7.7")]):
        namesake.run("replay", "--db", db, "--history", path)
    assert namesake.json("history", "--db", db, "10.7.7.7")[1] == {
        "rrname": "web.corp.example", "rrtype": "A", "rdata": "10.7.7.7",
        "time_first": START, "time_last": START + DAY, "count": 3,
    }
    assert namesake.run("history", "--db", db, "2001:DB8:0::7").stdout.splitlines() == [
        "first seen (UTC)     last seen                count  record",
        "2023-11-14 22:14:20  2023-11-14 22:14:20          1  web.corp.example AAAA 2001:db8::7",
    ]


def test_a_search_finds_a_name_an_address_or_a_zone(namesake, db, capture):
    namesake.run("replay", "--db", db, "--history", capture)
    assert search(namesake, db, "Web.Corp.Example.") == [
        "7.7.7.10.in-addr.arpa PTR web.corp.example",
        "corp.example MX 10 web.corp.example",
        "web.corp.example A 10.7.7.7",
        "web.corp.example AAAA 2001:db8::7",
        "www.example.com CNAME web.corp.example",
    ]
    assert search(namesake, db, "10.7.7.7") == [
        "7.7.7.10.in-addr.arpa PTR web.corp.example",
        "web.corp.example A 10.7.7.7",
    ]
    assert search(namesake, db, "*.corp.example") == [
        "_ldap._tcp.corp.example SRV 0 1 389 dc.corp.example",
        "corp.example MX 10 web.corp.example",
        r'corp.example TXT "say \"hi\"\027[2J" "\200"',
        r"corp.example 999 \# 4 0a070707",
        "web.corp.example A 10.7.7.7",
        "web.corp.example AAAA 2001:db8::7",
    ]
    assert len(search(namesake, db, "*")) == 9
    assert "no record of %" in namesake.run("history", "--db", db, "%").stderr
    assert "label is empty" in namesake.run("history", "--db", db, "a..b", status=2).stderr


def test_history_is_off_unless_asked_for(namesake, db, capture):
    namesake.run("replay", "--db", db, capture)
    assert "give --history" in namesake.run("history", "--db", db, "corp.example", status=1).stderr


def test_a_record_that_is_too_large_is_counted(namesake, db, tmp_path):
    text = " ".join(['"' + "x" * 255 + '"'] * 5)
    namesake.run("replay", "--db", db, "--history", answers(tmp_path / "big.pcap", [(0, f"big.example. TXT {text}")]))
    assert select(db, "SELECT value FROM counters WHERE counter = 'evicted.history'") == [(1,)]


def test_no_real_address_reaches_an_anonymized_database(namesake, db, capture, key):
    namesake.run("replay", "--db", db, "--history", "--anonymize", key, capture)
    stored = db.read_bytes()
    for secret in b"10.1.2.3", b"10.7.7.7", b"7.7.7.10", b"0a070707", b"\xff\xff\x0a\x07\x07\x07", b"sixteen":
        assert secret not in stored
    assert search(namesake, db, "10.7.7.7") == []
    assert len(search(namesake, db, "10.7.7.7", "--anonymize", key)) == 2
    assert search(namesake, db, "192.0.2.1") == [r"a\.corp.example A 192.0.2.1"]


def test_a_database_keeps_to_its_key(namesake, db, capture, key, tmp_path):
    namesake.run("replay", "--db", db, "--anonymize", key, capture)
    assert "holds pseudonyms" in namesake.run("replay", "--db", db, capture, status=2).stderr
    key.write_text("another key altogether")
    assert "another --anonymize" in namesake.run("replay", "--db", db, "--anonymize", key, capture, status=2).stderr
    namesake.run("replay", "--db", tmp_path / "plain.db", capture)
    refused = namesake.run("replay", "--db", tmp_path / "plain.db", "--anonymize", key, capture, status=2)
    assert "holds real addresses" in refused.stderr


@pytest.mark.parametrize("flag, value", [("--keep", "90"), ("--keep", "soon"), ("--roll-up", "0"),
                                         ("--max-size", "10K"), ("--site-label", "a\nb")])
def test_a_bad_limit_is_refused_before_a_database_is_made(namesake, db, capture, flag, value):
    said = namesake.run("replay", "--db", db, flag, value, capture, status=2).stderr
    assert said.startswith(f"namesake: {flag}: ") and not db.exists()


def test_a_month_levels_off_on_disk(namesake, db, tmp_path):
    sizes = []
    for day in range(30):
        capture = generate(tmp_path / "day.pcap", 6000, seed=day + 1, shift=day * DAY, names=5000)
        done = namesake.run("replay", "--db", db, "--history", "--keep", "7d", "--roll-up", "2d", capture)
        assert "--keep" not in done.stderr
        sizes.append(db.stat().st_size)
    assert sizes[6] > 2 * sizes[0] and sizes[29] < 1.1 * sizes[16]
    assert select(db, "SELECT count(*) FROM captures") == [(30,)]
    assert select(db, "SELECT min(time_last) FROM passive_dns")[0][0] > START + 21 * DAY
    assert namesake.report(db)["totals"]["packets"] in (7 * 6000, 8 * 6000)
