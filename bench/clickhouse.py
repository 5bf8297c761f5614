"""ClickHouse servers of our own, on loopback. The fleet's tests and its benchmark share this."""

import contextlib
import os
import shutil
import socket
import subprocess
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from pathlib import Path

PROGRAM = shutil.which("clickhouse-server", path=os.environ.get("PATH", "") + ":/usr/sbin")
CLUSTER = "pair"
MIRRORED = "mirrored"  # the same servers as replicas of one shard
USER, PASSWORD = "sensor", "correct:horse"

CONFIG = """<yandex>
    <logger><level>warning</level><log>{home}/log</log></logger>
    <listen_host>127.0.0.1</listen_host>
    <http_port>{http_port}</http_port>
    <tcp_port>{tcp_port}</tcp_port>
    <path>{home}/data/</path>
    <tmp_path>{home}/tmp/</tmp_path>
    <users_config>users.xml</users_config>
    <default_profile>default</default_profile>
    <mark_cache_size>67108864</mark_cache_size>
    <remote_servers>
        <{cluster}>{shards}</{cluster}>
        <{mirrored}><shard>{replicas}</shard></{mirrored}>
    </remote_servers>
</yandex>
"""
REPLICA = "<replica><host>127.0.0.1</host><port>{port}</port></replica>"
ACCOUNT = """<{name}>
    <password>{password}</password><networks><ip>127.0.0.1</ip></networks>
    <profile>default</profile><quota>default</quota>
</{name}>"""
USERS = f"""<yandex>
    <profiles><default>
        <max_threads>2</max_threads>
        <background_pool_size>2</background_pool_size>
        <background_schedule_pool_size>2</background_schedule_pool_size>
    </default></profiles>
    <users>{ACCOUNT.format(name="default", password="")}{ACCOUNT.format(name=USER, password=PASSWORD)}</users>
    <quotas><default/></quotas>
</yandex>
"""


def ask(url: str, statement: str) -> str:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(url, statement.encode(), timeout=600) as answer:
            return str(answer.read().decode().strip())
    except urllib.error.HTTPError as error:
        raise RuntimeError(error.read().decode()) from error


def free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as stack:
        ports = [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]
    return ports


def wait_for(url: str, server: "subprocess.Popen[bytes]", home: Path) -> None:
    deadline = time.monotonic() + 120
    while server.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            ask(url, "SELECT 1")
            return
        time.sleep(0.05)
    raise RuntimeError("ClickHouse did not start: " + (home / "output").read_text())


@contextlib.contextmanager
def shards(directory: Path, count: int) -> Iterator[list[str]]:
    """Starts the shards of CLUSTER, and gives their URLs."""
    ports = free_ports(2 * count)
    replicas = [REPLICA.format(port=port) for port in ports[count:]]
    members = "".join(f"<shard>{replica}</shard>" for replica in replicas)
    started = []
    with contextlib.ExitStack() as stack:
        for i in range(count):
            home = directory / f"shard{i}"
            home.mkdir()
            (home / "users.xml").write_text(USERS)
            (home / "config.xml").write_text(
                CONFIG.format(home=home, http_port=ports[i], tcp_port=ports[count + i], cluster=CLUSTER, shards=members,
                              mirrored=MIRRORED, replicas="".join(replicas))
            )
            output = stack.enter_context((home / "output").open("w"))
            command = [str(PROGRAM), f"--config-file={home}/config.xml"]
            server = stack.enter_context(subprocess.Popen(command, cwd=home, stdout=output, stderr=output))
            stack.callback(server.kill)
            started.append((f"http://127.0.0.1:{ports[i]}", server, home))
        for url, server, home in started:
            wait_for(url, server, home)
        yield [url for url, _, _ in started]
