"""A story is a test that makes traffic at the site `s`, and tells `expect` what the report on it must say."""

import pytest

from stories.site import Site
from stories.judge import Right, faults


@pytest.fixture(params=[(seed, view) for seed in (0, 1) for view in ("both", "clients")], ids="{0[1]}-{0[0]}".format)
def s(request):
    """Each story has names of its own, and is seen with and without the resolver's upstream side."""
    seed, view = request.param
    return Site(f"{request.node.originalname.removeprefix('test_')} {seed}", upstream=view == "both")


@pytest.fixture
def expect(s, namesake, tmp_path):
    """Takes the fields of a Right; `flags`, which describe the site; and `what_if`, flags for the report alone."""
    def check(*must, flags=(), what_if=(), **right):
        capture, db = tmp_path / "story.pcap", tmp_path / "story.db"
        s.write(capture)
        namesake.run("replay", "--db", db, *flags, capture)
        assert faults(namesake.report(db, *flags, *what_if), Right(must, **right)) == []

    return check
