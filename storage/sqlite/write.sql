-- The statements of write.c, as templates (rows/script.h). `incoming` is the table of incoming.c: the rows being
-- written, as the columns bucket, c1, c2...

-- name: begin
BEGIN IMMEDIATE;
-- Following the clock keeps revisions rising even in a database that was restored from a backup.
UPDATE sensor SET revision = max(revision + 1, ?1);

-- name: commit
COMMIT;

-- name: touch_bucket
UPDATE bucket SET first = min(first, ?3), last = max(last, ?4),
    (revision, written) = (SELECT revision, revision FROM sensor)
WHERE start = ?1 AND span = ?2;
INSERT INTO bucket (start, span, first, last, revision, written)
SELECT ?1, ?2, ?3, ?4, revision, revision FROM sensor WHERE changes() = 0;

-- name: find_bucket
SELECT id FROM bucket WHERE start = ?1 AND span = ?2;

-- name: touch_shape
INSERT INTO shape (text, last) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET last = max(last, excluded.last);

-- name: find_shape
SELECT id FROM shape WHERE text = ?1;

-- name: incoming
{stored: c{place}}

-- name: upsert
ON CONFLICT DO UPDATE SET {stored_rest: {column} = {merged}}

-- name: merge
INSERT INTO {table} ({stored}) SELECT {incoming} FROM incoming WHERE true {upsert};

-- name: merge.bucketed
INSERT INTO {table} (bucket, {stored}) SELECT bucket, {incoming} FROM incoming WHERE true {upsert};

-- name: merge.revised
INSERT INTO {table} (revision, {stored}) SELECT (SELECT revision FROM sensor), {incoming} FROM incoming WHERE true
{upsert}, revision = excluded.revision;

-- name: merged.sum
{column} + excluded.{column}

-- name: merged.min
min({column}, excluded.{column})

-- name: merged.max
max({column}, excluded.{column})

-- name: merged.bits
{column} | excluded.{column}

-- name: merged.union
sketch_union({column}, excluded.{column})

-- name: merged.latest
iif((excluded.last, {latest: {rank}(excluded.{column})}) > (last, {latest: {rank}({column})}),
    excluded.{column}, {column})

-- name: rank
-- What orders a column's values as facts_add_*() does. Most need nothing.
+

-- name: rank.kind
client_kind_number

-- name: parameters
{stored: ?{place}}

-- name: put
REPLACE INTO {table} (revision, {stored}) SELECT revision, {parameters} FROM sensor;

-- name: put.probe
-- A probe that finds what the one before it found extends that row.
WITH found ({stored}) AS (VALUES ({parameters}))
UPDATE probe SET last = max(probe.last, found.last), revision = (SELECT revision FROM sensor) FROM found
WHERE (probe.name, probe.subject, probe.state, probe.detail) = (found.name, found.subject, found.state, found.detail)
    AND probe.first = (
        SELECT max(first) FROM probe WHERE name = found.name AND subject = found.subject AND first <= found.first);
REPLACE INTO probe (revision, {stored}) SELECT revision, {parameters} FROM sensor WHERE changes() = 0;

-- name: clear_metrics
DELETE FROM metrics;

-- name: add_metrics
INSERT INTO metrics ({stored}) SELECT {incoming} FROM incoming;
