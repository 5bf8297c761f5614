-- A database of format 1 with one lookup, as SQL. Every later namesake must open it: never change this file.
PRAGMA application_id = 1852666731;
PRAGMA user_version = 1;
CREATE TABLE sensor (id INTEGER NOT NULL, name TEXT, site TEXT NOT NULL DEFAULT '', pseudonyms TEXT, keep INTEGER,
    roll_up INTEGER, max_size INTEGER, revision INTEGER NOT NULL DEFAULT 0, pushed INTEGER);
CREATE TABLE bucket (id INTEGER PRIMARY KEY AUTOINCREMENT, start INTEGER NOT NULL, span INTEGER NOT NULL, first INTEGER
    NOT NULL, last INTEGER NOT NULL, revision INTEGER NOT NULL, written INTEGER NOT NULL, replaces TEXT NOT NULL DEFAULT
    '');
CREATE INDEX bucket_by_time ON bucket (start);
CREATE TABLE shape (id INTEGER PRIMARY KEY, text TEXT NOT NULL UNIQUE, last INTEGER NOT NULL);
CREATE TABLE chain (bucket INTEGER, name TEXT, shape INTEGER, lookups INTEGER, first INTEGER, last INTEGER, answer BLOB,
    queries INTEGER, wasted_queries INTEGER, wasted_time INTEGER, clients BLOB, PRIMARY KEY (bucket, name, shape))
    WITHOUT ROWID;
CREATE TABLE client (bucket INTEGER, address TEXT, lookups INTEGER, first INTEGER, last INTEGER, queries INTEGER, hours
    INTEGER, PRIMARY KEY (bucket, address)) WITHOUT ROWID;
CREATE TABLE profile (bucket INTEGER, address TEXT, search TEXT, lookups INTEGER, first INTEGER, last INTEGER, ndots
    INTEGER, short_order INTEGER, long_order INTEGER, PRIMARY KEY (bucket, address, search)) WITHOUT ROWID;
CREATE TABLE upstream (bucket INTEGER, name TEXT, server TEXT, result INTEGER, type_group INTEGER, zone_labels INTEGER,
    forwarded INTEGER, messages INTEGER, first INTEGER, last INTEGER, PRIMARY KEY (bucket, name, server, result,
    type_group, zone_labels, forwarded)) WITHOUT ROWID;
CREATE TABLE counter (bucket INTEGER, minute INTEGER, name TEXT, value INTEGER, first INTEGER, last INTEGER, PRIMARY KEY
    (bucket, minute, name)) WITHOUT ROWID;
CREATE TABLE precedent (name TEXT, shape INTEGER, lookups INTEGER, first INTEGER, last INTEGER, answer BLOB, outlived
    INTEGER, revision INTEGER, PRIMARY KEY (name, shape)) WITHOUT ROWID;
CREATE TABLE probe (name TEXT, subject INTEGER, first INTEGER, last INTEGER, state INTEGER, detail TEXT, revision
    INTEGER, PRIMARY KEY (name, subject, first)) WITHOUT ROWID;
CREATE TABLE alg (name TEXT, fault TEXT, inside TEXT, outside TEXT, messages INTEGER, first INTEGER, last INTEGER,
    revision INTEGER, PRIMARY KEY (name, fault, inside, outside, first));
CREATE TABLE history (name TEXT, type TEXT, data TEXT, responses INTEGER, first INTEGER, last INTEGER, PRIMARY KEY
    (name, type, data)) WITHOUT ROWID;
CREATE TABLE metrics (name TEXT, lookups INTEGER, clients INTEGER, importance REAL, probability REAL, risk REAL,
    unverified INTEGER);
CREATE TABLE ledger (id INTEGER, opening INTEGER, packets INTEGER, digest INTEGER, first INTEGER, last INTEGER, marks
    BLOB, path TEXT);
CREATE VIEW lookups AS SELECT bucket.start / 1000000 AS time, bucket.span / 1000000 AS seconds, chain.name, shape.text
    AS shape, chain.lookups, chain.queries, chain.wasted_queries, length(chain.clients) / 4 AS clients, chain.first /
    1e6 AS first_seen, chain.last / 1e6 AS last_seen FROM bucket JOIN chain ON chain.bucket = bucket.id JOIN shape ON
    shape.id = chain.shape;

INSERT INTO sensor VALUES (1, 'ns1', '', '', NULL, NULL, NULL, 5, NULL);
INSERT INTO bucket VALUES (1, 1641600000000000, 3600000000, 1641600000000000, 1641600000000000, 5, 5, '');
INSERT INTO shape
VALUES (1, 'address 10.0.0.53 | . nxdomain zone=0 | corp.example data authoritative private', 1641600000000000);
INSERT INTO chain
VALUES (1, 'db', 1, 1, 1641600000000000, 1641600000000000, x'00000000000000000000ffff0a090001', 4, 2, 900, x'8fa30b1b');
INSERT INTO client VALUES (1, '10.0.0.1', 1, 1641600000000000, 1641600000000000, 4, 1);
INSERT INTO profile VALUES (1, '10.0.0.1', 'corp.example', 1, 1641600000000000, 1641600000000000, 2, 3, 0);
INSERT INTO counter VALUES (1, 1641600000000000, 'lookups', 1, 1641600000000000, 1641600000000000);
INSERT INTO precedent
VALUES ('db', 1, 1, 1641600000000000, 1641600000000000, x'00000000000000000000ffff0a090001', 0, 5);
INSERT INTO probe VALUES ('example', 0, 1641600000000000, 1641600000000000, 0, '', 5);
INSERT INTO alg VALUES ('www.example', '', '10.0.0.2', '192.0.2.2', 1, 1641600000000000, 1641600000000000, 5);
INSERT INTO history VALUES ('db.corp.example', 'A', '10.9.0.1', 1, 1641600000000000, 1641600000000000);
