-- The statements of write.c. `incoming` is the table of incoming.c: the rows being written, as columns a, b, c...
-- An upsert merges as the facts_add_*() of its table does.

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

-- name: add_chain
INSERT INTO chain SELECT a, b, c, d, e, f, g, h, i, j, k FROM incoming WHERE true
ON CONFLICT DO UPDATE SET
    lookups = lookups + excluded.lookups, first = min(first, excluded.first), last = max(last, excluded.last),
    answer = iif((excluded.last, excluded.answer) > (last, answer), excluded.answer, answer),
    queries = queries + excluded.queries, wasted_queries = wasted_queries + excluded.wasted_queries,
    wasted_time = wasted_time + excluded.wasted_time, clients = sketch_union(clients, excluded.clients);

-- name: add_precedent
INSERT INTO precedent SELECT b, c, d, e, f, g, 0, (SELECT revision FROM sensor) FROM incoming WHERE true
ON CONFLICT DO UPDATE SET
    lookups = lookups + excluded.lookups, first = min(first, excluded.first), last = max(last, excluded.last),
    answer = iif((excluded.last, excluded.answer) > (last, answer), excluded.answer, answer),
    revision = excluded.revision;

-- name: add_client
INSERT INTO client SELECT a, b, c, d, e, f, g FROM incoming WHERE true
ON CONFLICT DO UPDATE SET
    lookups = lookups + excluded.lookups, first = min(first, excluded.first), last = max(last, excluded.last),
    queries = queries + excluded.queries, hours = hours | excluded.hours;

-- name: add_profile
INSERT INTO profile SELECT a, b, c, d, e, f, g, h, i FROM incoming WHERE true
ON CONFLICT DO UPDATE SET
    lookups = lookups + excluded.lookups, first = min(first, excluded.first), last = max(last, excluded.last),
    (ndots, short_order, long_order) = (
        SELECT ndots, short_order, long_order FROM (
            SELECT profile.last, profile.ndots, profile.short_order, profile.long_order
            UNION ALL SELECT excluded.last, excluded.ndots, excluded.short_order, excluded.long_order
            ORDER BY 1 DESC, 2 DESC, 3 DESC, 4 DESC LIMIT 1));

-- name: add_upstream
INSERT INTO upstream SELECT a, b, c, d, e, f, g, h, i, j FROM incoming WHERE true
ON CONFLICT DO UPDATE SET
    messages = messages + excluded.messages, first = min(first, excluded.first), last = max(last, excluded.last);

-- name: add_counter
INSERT INTO counter SELECT a, b, c, d, e, f FROM incoming WHERE true
ON CONFLICT DO UPDATE SET
    value = value + excluded.value, first = min(first, excluded.first), last = max(last, excluded.last);

-- name: add_history
INSERT INTO history SELECT a, b, c, d, e, f FROM incoming WHERE true
ON CONFLICT DO UPDATE SET
    responses = responses + excluded.responses, first = min(first, excluded.first), last = max(last, excluded.last);

-- name: add_probe
-- A probe that finds what the one before it found extends that row.
UPDATE probe SET last = max(last, ?4), revision = (SELECT revision FROM sensor)
WHERE name = ?1 AND subject = ?2 AND state = ?5 AND detail = ?6
    AND first = (SELECT max(first) FROM probe WHERE name = ?1 AND subject = ?2 AND first <= ?3);
REPLACE INTO probe SELECT ?1, ?2, ?3, ?4, ?5, ?6, revision FROM sensor WHERE changes() = 0;

-- name: add_alg
-- An audit of the same captures finds the same first time, and takes the place of the earlier one.
REPLACE INTO alg SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, revision FROM sensor;

-- name: clear_metrics
DELETE FROM metrics;

-- name: add_metrics
INSERT INTO metrics SELECT a, b, c, d, e, f, g FROM incoming;
