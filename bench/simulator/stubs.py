"""Stub resolvers: how each library turns a name into queries."""

from dataclasses import dataclass, field, replace
from enum import Enum
from random import Random
from typing import Literal, NamedTuple

from .resolver import Cache, Reply, Server
from .wire import A, AAAA, CNAME, HTTPS, NXDOMAIN, SERVFAIL, Answer, Query


class Result(Enum):
    DATA = "data"
    NODATA = "nodata"
    NXDOMAIN = "nxdomain"
    SERVFAIL = "servfail"
    TIMEOUT = "timeout"


@dataclass(frozen=True)
class Library:
    name: str
    short: Literal["pre", "always"]  # `pre` asks for a short name as given after the suffixes
    long: Literal["post", "never"]  # `post` tries the suffixes after a long name has failed as given
    moves_on: frozenset[Result]  # the results that lead to the next candidate
    types: tuple[int, ...] = (A, AAAA)
    spares_aaaa: bool = False  # it asks for no AAAA on a host without IPv6
    walks_apart: bool = False  # each type goes through the candidates by itself
    one_port: bool = False
    asks_all_servers: bool = False
    asks_for_targets: bool = False  # after a CNAME without data, it asks again for the target
    edns: bool = False
    timeout: float = 5.0
    attempts: int = 2
    cache: tuple[int, int] | None = None  # the longest that it keeps an answer, and a denial
    pause: float = 0.00005  # between a response and the next query


_DENIALS = frozenset({Result.NXDOMAIN, Result.NODATA})
_ERRORS = _DENIALS | {Result.SERVFAIL}
_NXDOMAIN_ONLY = frozenset({Result.NXDOMAIN})

GLIBC = Library("glibc", "pre", "post", _ERRORS, one_port=True)
MUSL = Library("musl", "pre", "never", _NXDOMAIN_ONLY, one_port=True, asks_all_servers=True, timeout=2.5)
GO = Library("go", "pre", "post", _ERRORS | {Result.TIMEOUT}, edns=True, pause=0.0002)
EMBEDDED = Library("embedded", "pre", "post", _DENIALS, types=(A,), pause=0.004)
WINDOWS = Library("windows", "always", "never", _ERRORS, spares_aaaa=True, timeout=1.0, cache=(86400, 900),
                  pause=0.0006)
WINDOWS_APPENDING = replace(WINDOWS, long="post")  # the policy AppendToMultiLabelName
APPLE = Library("apple", "always", "never", _DENIALS, types=(HTTPS, AAAA, A), spares_aaaa=True, walks_apart=True,
                asks_for_targets=True, timeout=1.0, cache=(86400, 3600), pause=0.001)
ANDROID = Library("android", "pre", "post", _ERRORS, types=(AAAA, A), spares_aaaa=True, cache=(86400, 900),
                  pause=0.001)
CHROME = Library("chrome", "always", "never", _NXDOMAIN_ONLY, types=(A, AAAA, HTTPS), spares_aaaa=True,
                 walks_apart=True, timeout=1.0, cache=(86400, 60), pause=0.0004)


class Lookup(NamedTuple):
    """One name handed to a library, and what came of it."""

    client: str  # the address in the capture
    start: float
    end: float
    name: str
    rooted: bool
    chain: tuple[str, ...]  # the candidates that reached the site's resolver
    result: Result
    wrong: bool
    library: str

    @property
    def found(self) -> bool:
        return self.result is Result.DATA

    @property
    def outcome(self) -> str:
        return "positive" if self.found else "negative" if self.result in _DENIALS else "failed"


@dataclass
class Link:
    """A host's place on the network, and its resolver settings."""

    address: str  # as the capture shows it: that of the forwarder, if the host is behind one
    servers: tuple[Server, ...]
    search: tuple[str, ...] = ()
    ndots: int = 1
    round_trip: float = 0.0006
    loss: float = 0.0  # the share of responses that are lost after the capture saw them
    has_ipv6: bool = False


@dataclass
class _Trace:
    captured: list[tuple[float, str]] = field(default_factory=list)
    wrong: bool = False


def _result_of(answers: list[Answer]) -> Result:
    if any(answer.has_data for answer in answers):
        return Result.DATA
    rcodes = {answer.rcode for answer in answers}
    return Result.NXDOMAIN if NXDOMAIN in rcodes else Result.SERVFAIL if SERVFAIL in rcodes else Result.NODATA


class Stub:
    """One library on one host. Each lookup that reaches the site's resolver is added to `log`."""

    def __init__(self, library: Library, link: Link, rng: Random, log: list[Lookup]) -> None:
        self.library, self.link = library, link
        self._rng, self._log = rng, log
        self._cache = Cache(*library.cache) if library.cache else None

    def lookup(self, at: float, name: str, qtype: int | None = None) -> Lookup:
        """Looks up a name's addresses, or else one type. A trailing dot turns the search off."""
        candidates, trace = self._candidates(name), _Trace()
        types = (qtype,) if qtype else self._address_types(name)
        groups: list[tuple[int, ...]] = [(one,) for one in types] if self.library.walks_apart else [types]
        walks = [self._walk(at + 0.0001 * i, candidates, group, trace) for i, group in enumerate(groups)]
        results = [result for _, result in walks]
        chain = tuple(dict.fromkeys(candidate for _, candidate in sorted(trace.captured)))
        lookup = Lookup(self.link.address, at, max(end for end, _ in walks), name.rstrip("."), name.endswith("."),
                        chain, Result.DATA if Result.DATA in results else results[-1], trace.wrong, self.library.name)
        if chain:
            self._log.append(lookup)
        return lookup

    def _address_types(self, name: str) -> tuple[int, ...]:
        spared = {AAAA} if self.library.spares_aaaa and not self.link.has_ipv6 else set()
        if self.library is APPLE and "." not in name:
            spared.add(HTTPS)  # mDNSResponder adds suffixes for address types only
        return tuple(qtype for qtype in self.library.types if qtype not in spared)

    def _candidates(self, name: str) -> list[str]:
        if name.endswith("."):
            return [name[:-1]]
        suffixed = [f"{name}.{suffix}" for suffix in self.link.search]
        if name.count(".") < self.link.ndots:
            return suffixed + [name] * (self.library.short == "pre")
        return [name] + suffixed * (self.library.long == "post")

    def _walk(self, at: float, candidates: list[str], types: tuple[int, ...], trace: _Trace) -> tuple[float, Result]:
        result = Result.NXDOMAIN
        for candidate in candidates:
            at, result = self._try(at, candidate, types, trace)
            if result not in self.library.moves_on:
                break
            at += self.library.pause * self._rng.lognormvariate(0, 0.8)
        return at, result

    def _try(self, at: float, candidate: str, types: tuple[int, ...], trace: _Trace) -> tuple[float, Result]:
        """Asks for one candidate, and goes round the servers until one gives more than a failure."""
        port = self._port()
        queries = [self._query(candidate, qtype, port if self.library.one_port else self._port()) for qtype in types]
        servers, result = self.link.servers, Result.TIMEOUT
        rounds = [servers] if self.library.asks_all_servers else [(server,) for server in servers]
        for asked in rounds * self.library.attempts:
            replies = [self._exchange(at + 0.00003 * i, query, asked, trace) for i, query in enumerate(queries)]
            arrived = [reply for reply in replies if reply]
            if len(arrived) < len(replies):
                at += self.library.timeout
                continue
            at, result = max(reply.time for reply in arrived), _result_of([reply.answer for reply in arrived])
            if result is not Result.SERVFAIL:
                trace.wrong |= any(reply.answer.wrong for reply in arrived)
                self._ask_for_targets(queries, arrived)
                break
        return at, result

    def _exchange(self, at: float, query: Query, servers: tuple[Server, ...], trace: _Trace) -> Reply | None:
        cached = self._cache.get(query.name, query.type, at) if self._cache else None
        if cached:
            return cached
        way = self.link.round_trip / 2 * (1 + self._rng.expovariate(25))
        replies = [server.ask(self.link.address, query, at + way) for server in servers]
        if any(reply.captured for reply in replies):
            trace.captured.append((at, query.name))
        reply = min(replies, key=lambda one: one.time)
        reply = reply._replace(time=reply.time + way)
        if reply.time > at + self.library.timeout or self._rng.random() < self.link.loss:
            return None
        if self._cache and reply.answer.rcode != SERVFAIL:
            self._cache.put(query.name, query.type, at, reply)
        return reply

    def _ask_for_targets(self, queries: list[Query], replies: list[Reply]) -> None:
        """These queries are part of no chain."""
        if not self.library.asks_for_targets:
            return
        for query, reply in zip(queries, replies):
            records = reply.answer.records
            if reply.captured and records and records[-1].type == CNAME:
                again = self._query(records[-1].value, query.type, self._port())
                self._exchange(reply.time + self.library.pause, again, self.link.servers[:1], _Trace())

    def _query(self, name: str, qtype: int, port: int) -> Query:
        return Query(name, qtype, self._rng.getrandbits(16), port, self.library.edns)

    def _port(self) -> int:
        return self._rng.randrange(49152, 65536)
