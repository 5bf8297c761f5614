"""A small site: clients on a switch, Unbound with a local zone, and NSD as the whole public DNS.

    clients 10.0.0.N --- switch --- lan: 10.0.0.53 resolver wan: 192.0.2.1 --- 192.0.2.53 internet
"""

import contextlib
import functools
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from lab.network import host, running, wait_for
from servers import nsd, program, unbound, zone

RESOLVER = "10.0.0.53"
HERE = Path(__file__).parent
RECIPES = {
    "glibc": ("gcc", "gcc", "getaddrinfo.c"),
    "musl": ("musl-gcc", "musl-tools", "getaddrinfo.c", "-static"),
    "c-ares": ("gcc", "gcc", "ares.c", "-lcares"),
}

LOCAL_ZONE = zone(
    "corp.example", "ns A 10.0.0.53", "wiki A 10.0.1.1", "wiki AAAA fd00::1", "mail A 10.0.1.2", "print A 10.0.1.3",
    "build.eng A 10.0.1.4", "git.eng A 10.0.1.5", "ci.eng A 10.0.1.7", "db.gapudol A 10.0.1.6", "docs CNAME wiki")
PUBLIC_ZONES = {
    ".": zone(".", "ns A 192.0.2.53"),
    "example": zone("example", "ns A 192.0.2.53", "corp TXT registered"),
    "com": zone("com", "ns A 192.0.2.53", "www.shop A 198.51.100.1", "www.shop AAAA 2001:db8::1",
                "news A 198.51.100.2", "a.b.c.deep A 198.51.100.3"),
}


@dataclass
class Asked:
    """One call of a library. The outcome is the library's word, and the chain is from the resolver's log."""

    client: str
    name: str
    chain: list
    outcome: str


@functools.cache
def _compiled(library, directory):
    compiler, package, source, *flags = RECIPES[library]
    output = directory / f"client-{library}"
    subprocess.run([program(compiler, package), "-o", output, HERE / source, *flags], check=True)
    return output


class Client:
    def __init__(self, office, address, process):
        self.office, self.address, self.process = office, address, process

    def resolve(self, name):
        print(name, file=self.process.stdin, flush=True)
        outcome = self.process.stdout.readline().strip()
        assert outcome, "the client has ended"
        return outcome

    def ask(self, name):
        log = self.office.unbound.log
        before = log.stat().st_size
        outcome = self.resolve(name)
        queries = re.findall(rf" {re.escape(self.address)} (\S+)\. \w+ IN$", log.read_text()[before:], re.MULTILINE)
        return Asked(self.address, name, list(dict.fromkeys(queries)), outcome)


class Office(contextlib.ExitStack):
    """`programs` is a folder in which the clients are compiled, once for all tests."""

    def __init__(self, directory, programs):
        super().__init__()
        self.directory, self.programs = directory, programs
        self.clients = 0
        self.servers = self.enter_context(contextlib.ExitStack())

    def build(self):
        self.resolver, self.switch, self.internet = (self.enter_context(host()) for _ in range(3))
        self.resolver.connect("lan", self.switch, "uplink")
        self.resolver.connect("wan", self.internet, "eth0")
        self.resolver.ip(f"address add {RESOLVER}/24 dev lan", "address add 192.0.2.1/24 dev wan")
        self.internet.ip("address add 192.0.2.53/24 dev eth0")
        self.switch.ip("link add name lan type bridge mcast_snooping 0", "link set dev uplink master lan",
                       "link set dev lan up")
        for place, link in (self.switch, "uplink"), (self.resolver, "lan"), (self.resolver, "wan"):
            place.await_link(link)

    def serve(self, more_zones=None, options="", clauses=""):
        """Starts the servers anew, so that no cache hides a change in the public DNS."""
        self.servers.close()
        local = self.directory / "corp.zone"
        local.write_text(LOCAL_ZONE)
        clauses += f'\nauth-zone:\n name: corp.example\n zonefile: "{local}"\n'
        public = self.servers.enter_context(nsd(self.directory, {**PUBLIC_ZONES, **(more_zones or {})},
                                                address="192.0.2.53", port=53, namespace=self.internet.namespace))
        self.unbound = self.servers.enter_context(unbound(self.directory, options, stubs={".": public}, clauses=clauses,
                                                          address=RESOLVER, port=53, namespace=self.resolver.namespace))

    def add_client(self, library, search, options=""):
        self.clients += 1
        address, port = f"10.0.0.{100 + self.clients}", f"port{self.clients}"
        machine = self.enter_context(host())
        machine.connect("eth0", self.switch, port)
        machine.ip(f"address add {address}/24 dev eth0")
        self.switch.ip(f"link set dev {port} master lan")
        self.switch.await_link(port)
        machine.await_link("eth0")

        settings = self.directory / f"resolv.conf.{self.clients}"
        settings.write_text(f"nameserver {RESOLVER}\nsearch {' '.join(search)}\noptions {options or 'ndots:1'}\n")
        command = [*machine.prefix, "unshare", "--mount", "sh", "-c", 'mount --bind "$0" /etc/resolv.conf && exec "$1"',
                   settings, _compiled(library, self.programs)]
        process = self.enter_context(running(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True))
        return Client(self, address, process)

    @contextlib.contextmanager
    def recording(self, path):
        """Records the resolver's side of the switch with tcpdump."""
        command = [*self.resolver.prefix, program("tcpdump", "tcpdump"), "-i", "lan", "-s", 2048, "-B", 16384,
                   "--immediate-mode", "-U", "-Z", "root", "-w", "-"]
        with open(path, "wb") as out, running(command, stdout=out, stderr=subprocess.PIPE, text=True) as tcpdump:
            assert any("listening on" in line for line in tcpdump.stderr), "tcpdump did not start"
            yield
            # Once a last packet, which is not DNS, is in the file, so are all before it.
            self.resolver.run("bash", "-c", "echo end-of-recording >/dev/udp/10.0.0.101/9")
            wait_for(lambda: b"end-of-recording" in path.read_bytes(), "tcpdump to write its last packet")
            tcpdump.terminate()
            tcpdump.wait(60)


@contextlib.contextmanager
def office(directory, factory):
    """`factory` is pytest's tmp_path_factory."""
    with Office(directory, factory.getbasetemp()) as made:
        made.build()
        yield made
