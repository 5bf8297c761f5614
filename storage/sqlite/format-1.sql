-- Format 1. docs/schema.md describes it. A released format never changes: add the next to sqlite/schema.c.
-- Times are microseconds since the epoch. The views give seconds.

CREATE TABLE sensor (
    id INTEGER NOT NULL, -- random; tells this database from every other but its copies
    name TEXT,
    site TEXT NOT NULL DEFAULT '',
    pseudonyms TEXT, -- the fingerprint of the --anonymize key, '' for none, or NULL before any traffic
    keep INTEGER,
    roll_up INTEGER,
    max_size INTEGER,
    revision INTEGER NOT NULL DEFAULT 0, -- grows with every transaction
    pushed INTEGER -- the revision that the fleet store has, or NULL if `push` was never run
);
INSERT INTO sensor (id) VALUES (random() & 0x7fffffffffffffff | 1);

CREATE TABLE bucket (
    id INTEGER PRIMARY KEY AUTOINCREMENT, -- never reused, since the fleet store remembers it
    start INTEGER NOT NULL,
    span INTEGER NOT NULL, -- an hour, or a day once rolled up
    first INTEGER NOT NULL,
    last INTEGER NOT NULL,
    revision INTEGER NOT NULL, -- of any change that the fleet store must get
    written INTEGER NOT NULL, -- the revision that last added traffic
    replaces TEXT NOT NULL DEFAULT '' -- the ids of the buckets rolled up into this one, each between spaces
);
CREATE INDEX bucket_by_time ON bucket (start);

CREATE TABLE shape (
    id INTEGER PRIMARY KEY,
    text TEXT NOT NULL UNIQUE,
    last INTEGER NOT NULL
);

CREATE TABLE chain (
    bucket INTEGER,
    name TEXT,
    shape INTEGER,
    lookups INTEGER,
    first INTEGER,
    last INTEGER,
    answer BLOB,
    queries INTEGER,
    wasted_queries INTEGER,
    wasted_time INTEGER,
    clients BLOB,
    PRIMARY KEY (bucket, name, shape)
) WITHOUT ROWID;

CREATE TABLE client (
    bucket INTEGER,
    address TEXT,
    lookups INTEGER,
    first INTEGER,
    last INTEGER,
    queries INTEGER,
    hours INTEGER,
    PRIMARY KEY (bucket, address)
) WITHOUT ROWID;

CREATE TABLE profile (
    bucket INTEGER,
    address TEXT,
    search TEXT,
    lookups INTEGER,
    first INTEGER,
    last INTEGER,
    ndots INTEGER,
    short_order INTEGER,
    long_order INTEGER,
    PRIMARY KEY (bucket, address, search)
) WITHOUT ROWID;

CREATE TABLE upstream (
    bucket INTEGER,
    name TEXT,
    server TEXT,
    result INTEGER,
    type_group INTEGER,
    zone_labels INTEGER,
    forwarded INTEGER,
    messages INTEGER,
    first INTEGER,
    last INTEGER,
    PRIMARY KEY (bucket, name, server, result, type_group, zone_labels, forwarded)
) WITHOUT ROWID;

CREATE TABLE counter (
    bucket INTEGER,
    minute INTEGER,
    name TEXT,
    value INTEGER,
    first INTEGER,
    last INTEGER,
    PRIMARY KEY (bucket, minute, name)
) WITHOUT ROWID;

CREATE TABLE precedent (
    name TEXT,
    shape INTEGER,
    lookups INTEGER,
    first INTEGER,
    last INTEGER,
    answer BLOB,
    outlived INTEGER, -- 1 once the bucket of its first lookup has expired
    revision INTEGER,
    PRIMARY KEY (name, shape)
) WITHOUT ROWID;

CREATE TABLE probe (
    name TEXT,
    subject INTEGER,
    first INTEGER,
    last INTEGER,
    state INTEGER,
    detail TEXT,
    revision INTEGER,
    PRIMARY KEY (name, subject, first)
) WITHOUT ROWID;

CREATE TABLE alg (
    name TEXT,
    fault TEXT,
    inside TEXT,
    outside TEXT,
    messages INTEGER,
    first INTEGER,
    last INTEGER,
    revision INTEGER,
    PRIMARY KEY (name, fault, inside, outside, first)
);

CREATE TABLE history (
    name TEXT,
    type TEXT,
    data TEXT,
    responses INTEGER,
    first INTEGER,
    last INTEGER,
    PRIMARY KEY (name, type, data)
) WITHOUT ROWID;

CREATE TABLE metrics (
    name TEXT,
    lookups INTEGER,
    clients INTEGER,
    importance REAL,
    probability REAL,
    risk REAL,
    unverified INTEGER
);

CREATE TABLE ledger (
    id INTEGER,
    opening INTEGER,
    packets INTEGER,
    digest INTEGER,
    first INTEGER,
    last INTEGER,
    marks BLOB,
    path TEXT
);

CREATE VIEW lookups AS
SELECT bucket.start / 1000000 AS time, bucket.span / 1000000 AS seconds, chain.name, shape.text AS shape,
    chain.lookups, chain.queries, chain.wasted_queries, length(chain.clients) / 4 AS clients,
    chain.first / 1e6 AS first_seen, chain.last / 1e6 AS last_seen
FROM bucket JOIN chain ON chain.bucket = bucket.id JOIN shape ON shape.id = chain.shape;

CREATE VIEW names AS
SELECT name, sum(lookups) AS lookups, sum(queries) AS queries, sum(wasted_queries) AS wasted_queries,
    min(first) / 1e6 AS first_seen, max(last) / 1e6 AS last_seen
FROM chain GROUP BY name;

CREATE VIEW clients AS
SELECT address, sum(lookups) AS lookups, sum(queries) AS queries, min(first) / 1e6 AS first_seen,
    max(last) / 1e6 AS last_seen
FROM client GROUP BY address;

CREATE VIEW profiles AS
SELECT address, search, nullif(ndots, 0) AS ndots,
    CASE short_order WHEN 1 THEN 'never' WHEN 2 THEN 'always' WHEN 3 THEN 'pre' WHEN 4 THEN 'post' END AS short,
    CASE long_order WHEN 1 THEN 'never' WHEN 2 THEN 'always' WHEN 3 THEN 'pre' WHEN 4 THEN 'post' END AS long,
    sum(lookups) AS lookups, max(last) / 1e6 AS last_seen
FROM profile GROUP BY address, search;

CREATE VIEW counters AS
SELECT minute / 1000000 AS time, name AS counter, value FROM counter;

CREATE VIEW probes AS
SELECT name, CASE subject WHEN 0 THEN 'name' WHEN 1 THEN 'wildcard' END AS subject,
    CASE state WHEN 0 THEN 'absent' WHEN 1 THEN 'exists' WHEN 2 THEN 'data' END AS state, detail,
    first / 1e6 AS first_seen, last / 1e6 AS last_seen
FROM probe;

CREATE VIEW passive_dns AS
SELECT name AS rrname, type AS rrtype, data AS rdata, first / 1000000 AS time_first, last / 1000000 AS time_last,
    responses AS count
FROM history;

CREATE VIEW captures AS
SELECT path, packets, first / 1e6 AS first_seen, last / 1e6 AS last_seen FROM ledger;
