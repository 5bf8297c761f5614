"""Rule files, `rules match` and `rules lint`."""

import json
from pathlib import Path

import pytest

SAMPLE = Path(__file__).parent / "samples/site.rules"


@pytest.fixture
def rules(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "site.rules").write_text(text, encoding)
        return tmp_path / "site.rules"
    return write


def settings(namesake, path):
    names = ["db.corp.example", "WWW.Corp.Example.", "wpad.lab", "a.xn--bcher-kva.example", "1.in-addr.arpa", "other"]
    return [match["settings"] for match in namesake.json("rules", "match", "--rules", path, *names)]


def test_every_setting_is_read(namesake):
    assert settings(namesake, SAMPLE) == ["local server=10.0.0.53 server=10.0.1.53", "public",
                                          "importance=1 expect=negative tag=proxy", "local", "ignore", ""]


@pytest.mark.parametrize("save", [
    str.upper,
    lambda text: "Rules of the site\n" + text,
    lambda text: "pattern;settings\n" + text.replace(" ", ";") + ";;\n",
    lambda text: "\n".join('"' + '","'.join(line.split("  #")[0].split(None, 1)) + '"' for line in text.splitlines())])
def test_a_file_as_people_save_it_gives_the_same_rules(namesake, rules, save):
    text = save(SAMPLE.read_text("utf-8")).replace("\n", "\r\n")
    assert settings(namesake, rules(text, "utf-16")) == settings(namesake, SAMPLE)


def test_match_says_why_each_runner_up_loses(namesake, rules):
    path = rules("*.example\nwww.* local\nwww.*.example\n*.*.example\n*.boat.example public\n")
    [match] = namesake.json("rules", "match", "--rules", path, "www.boat.example.net")
    assert (match["rule"], match["ambiguous"], match["winners"][0]["tail"]) == ("www.*.example", True, True)
    assert [(runner["rule"], runner["why"]) for runner in match["winners"][0]["runners_up"]] == [
        ("*.boat.example", "as many labels, but comes later"), ("*.*.example", "fewer literal labels"),
        ("*.example", "fewer literal labels"), ("www.*", "fewer literal labels")]
    text = namesake.run("rules", "match", "--rules", "site.rules", "www.boat.example", "x", cwd=path.parent).stdout
    assert "  winner     www.*.example  (site.rules:3)\n" in text and text.endswith("x\n  no rule matches\n")


@pytest.mark.parametrize("line, cause", [
    ("boat*.com", '"boat*.com": * must be a whole label; did you mean "*.com"?'),
    ("a..b", "a label is empty"),
    ("a.b lcoal", '"lcoal" is no setting'),
    ("a.b local public", "both local and public"),
    ("a.b importance=2", "not a number from 0 to 1"),
    ("a.b server=ns1", "not an IPv4 or IPv6 address"),
    ("a.b tag=<b>", "a tag holds only")])
def test_an_invalid_rule_is_refused_with_its_line(namesake, rules, line, cause):
    error = namesake.run("rules", "match", "--rules", rules(f"ok.example\n\n{line}\n"), "a", status=2).stderr
    assert "site.rules:3: " in error and cause in error


def test_lint_finds_each_kind_of_fault(namesake, rules):
    path = rules("a*.example.\nwww.example.\nWWW.example. local\nmail.example\nmail.example.\n"
                 "*.lab.example. local\ndb.*.example. public\n*.*.test.\n")
    done = namesake.run("rules", "lint", path, "--search", "corp.example", "--format", "json", status=2)
    assert [(fault["line"], fault["kind"], fault["name"]) for fault in map(json.loads, done.stdout.splitlines())] == [
        (1, "invalid", None), (3, "duplicate", None), (4, "open-end", "mail.example.corp.example"),
        (5, "unreachable", "mail.example"), (6, "ambiguous", "mail.example.lab.example"),
        (7, "ambiguous", "db.lab.example"), (7, "star", None), (8, "star", None)]


def test_lint_fails_on_a_fault_but_not_on_advice(namesake, rules):
    assert "x.corp.example.stranger.example" in namesake.run("rules", "lint", rules("*.corp.example"), status=1).stdout
    assert "star" in namesake.run("rules", "lint", "--rules", SAMPLE).stdout


def test_lint_tries_every_pair_of_a_large_set_of_closed_rules(namesake, rules):
    done = namesake.run("rules", "lint", rules("".join(f"*.z{i}.example. tag=t{i % 7}\n" for i in range(100_000))))
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
