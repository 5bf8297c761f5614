"""The scripts that guard a user's machine and the architecture. apt, dpkg and sudo are stand-ins that take notes."""

import os
import shutil
import subprocess

import pytest

CONTROL = """Source: namesake
Build-Depends: debhelper-compat (= 13), old (>= 1.0), newer (<< 2) [linux-any],
# commented,
 first | second,
 virtual:native,
 daemon <!nocheck>,
 linter <pkg.namesake.lint>,
 either <pkg.namesake.lint !nocheck> <pkg.namesake.bench>,
Standards-Version: 4.6.2

Package: namesake
Depends: other
"""
INSTALLED = ["gcc,", "libc6-dev,", "make,", "old,", "second,", "real,virtual (= 1), more"]
STAND_INS = {
    "dpkg-query": 'if [ "$1" = --show ]; then cat "$HOME/status"; '
                  'else printf "%s\\n" /etc/init.d /etc/init.d/daemon /lib/systemd/system/daemon.service; fi',
    "id": 'echo "$USER_ID"',
    "sudo": 'echo sudo >>"$HOME/log"; USER_ID=0 exec "$@"',
    "apt-get": """case "$*" in
        update*) echo update >>"$HOME/log" ;;
        *--download-only*) test -e "$HOME/lists" ;;
        *) for word; do case $word in DPkg::Path=*) start=$(PATH=${word#*=} command -v invoke-rc.d) ;; esac; done
           echo "install $DEBIAN_FRONTEND, start with $(basename "$(readlink "$start")"), last $word" >>"$HOME/log"
        esac""",
    "update-rc.d": 'echo "update-rc.d $*" >>"$HOME/log"',
    "deb-systemd-helper": 'echo "systemd $*" >>"$HOME/log"',
}


@pytest.fixture
def install(source, tmp_path):
    for folder in "scripts", "debian", "bin":
        (tmp_path / folder).mkdir()
    shutil.copy(source / "scripts/install-packages", tmp_path / "scripts")
    (tmp_path / "debian/control").write_text(CONTROL)
    for name, text in STAND_INS.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / "bin" / name).chmod(0o755)

    def run(*arguments, user=1000, also=()):
        """What it printed, and what it did."""
        status = [f"installed,{package}" for package in [*INSTALLED, *also]] + ["config-files,daemon,"]
        (tmp_path / "status").write_text("\n".join(status) + "\n")
        (tmp_path / "log").write_text("")
        environment = {"PATH": f"{tmp_path}/bin:{os.defpath}", "HOME": tmp_path, "USER_ID": str(user)}
        script = tmp_path / "scripts/install-packages"
        output = subprocess.check_output([script, *arguments], env=environment, text=True)
        return output.split(), (tmp_path / "log").read_text().splitlines()

    return run


@pytest.mark.parametrize("profiles, missing", [
    ([], "newer daemon"),
    (["nocheck"], "newer"),
    (["pkg.namesake.lint"], "newer daemon linter either"),
    (["pkg.namesake.lint", "nocheck"], "newer linter"),
    (["pkg.namesake.bench", "nocheck"], "newer either"),
    (["--packaging", "nocheck"], "build-essential debhelper newer"),
])
def test_profiles_choose_the_packages(install, profiles, missing):
    assert install("--list", *profiles) == (missing.split(), [])


def test_nothing_missing_needs_no_sudo(install):
    assert install(also=["newer,", "daemon,"]) == ([], [])


def test_a_new_daemon_is_neither_started_nor_enabled(install, tmp_path):
    installation = ["install noninteractive, start with true, last daemon", "update-rc.d daemon disable",
                    "systemd disable daemon.service"]
    assert install() == ([], ["sudo", "update", *installation])
    (tmp_path / "lists").touch()
    assert install(user=0) == ([], installation)


@pytest.mark.parametrize("folder, header, allowed", [
    ("probe", '"analysis/facts.h"', True),
    ("reports", '"storage/store.h"', True),
    ("engine", '"reports/document.h"', True),
    ("sensor", '"engine/writer.h"', True),
    ("cli", '"sensor/sensor.h"', True),
    ("reports", '"engine/ask.h"', False),
    ("engine", '"sensor/alarms.h"', False),
    ("engine", '"cli/command.h"', False),
    ("sensor", '"cli/command.h"', False),
    ("base", "<net/if.h>", True),
    ("probe", '"storage/store.h"', False),
    ("decode", "<analysis/facts.h>", False),
    ("cli", '"tests/support.h"', False),
    ("base", '"../cli/command.h"', False),
    ("base", '"base/../cli/command.h"', False),
])
def test_includes_run_one_way(source, tmp_path, folder, header, allowed):
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "unit.c").write_text(f'#include "{folder}/unit.h"\n#include {header}\n')
    done = subprocess.run([source / "scripts/check-includes", f"{folder}/unit.c"], cwd=tmp_path, capture_output=True,
                          text=True)
    assert (done.returncode, done.stdout.partition(" ")[0]) == ((0, "") if allowed else (1, f"{folder}/unit.c:2:"))


@pytest.mark.parametrize("unit, header, allowed", [("study/states.c", "study/zones.h", True),
                                                   ("study/zones.c", "study/states.h", False),
                                                   ("evidence/moved.c", "judge/scores.h", False),
                                                   ("traffic/tally.c", "study/study.h", False)])
def test_the_stages_of_a_study_run_one_way(source, tmp_path, unit, header, allowed):
    path = tmp_path / "analysis" / unit
    path.parent.mkdir(parents=True)
    path.write_text(f'#include "analysis/{header}"\n')
    done = subprocess.run([source / "scripts/check-includes", f"analysis/{unit}"], cwd=tmp_path, capture_output=True)
    assert done.returncode == (0 if allowed else 1)
