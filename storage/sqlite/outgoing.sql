-- The statements that clickhouse/push.c runs in SQLite. The columns are those of clickhouse/tables.sql.

-- name: mark_pushed
UPDATE sensor SET pushed = max(coalesce(pushed, 0), ?1);

-- name: identity
SELECT id, revision, coalesce((SELECT min(start) FROM bucket) / 86400000000 * 86400000000, 0) FROM sensor;

-- name: sensor
-- ?1 is the revision to record, and ?2 the name of a sensor that was given none.
SELECT id, ?1, coalesce(name, ?2), site FROM sensor;

-- name: bucket
SELECT start, sensor.id, bucket.id, bucket.revision, first, last, 1, replaces FROM sensor, bucket ORDER BY start;

-- name: chain
-- For this and the next four, ?1 to ?4 are the bucket's start, sensor, id and revision.
SELECT ?1, ?2, ?3, ?4, chain.name, text, lookups, first, chain.last, answer, queries, wasted_queries, wasted_time,
    sketch_members(clients, site)
FROM sensor CROSS JOIN chain LEFT JOIN shape ON shape.id = shape WHERE bucket = ?3;

-- name: client
SELECT ?1, ?2, ?3, ?4, site, address, lookups, first, last, queries, hours, bit_count(hours)
FROM sensor CROSS JOIN client WHERE bucket = ?3;

-- name: profile
SELECT ?1, ?2, ?3, ?4, site, address, search, lookups, first, last, ndots, short_order, long_order
FROM sensor CROSS JOIN profile WHERE bucket = ?3;

-- name: upstream
SELECT ?1, ?2, ?3, ?4, name, server, result, type_group, zone_labels, forwarded, messages, first, last
FROM upstream WHERE bucket = ?3;

-- name: counter
SELECT ?1, ?2, ?3, ?4, minute, name, value, first, last FROM counter WHERE bucket = ?3;

-- name: precedent
-- For this and the next two, ?1 is the sensor, and ?2 the revision that the fleet store has.
SELECT ?1, revision, name, text, lookups, first, precedent.last, answer, outlived
FROM precedent LEFT JOIN shape ON shape.id = shape WHERE revision > ?2;

-- name: probe
SELECT ?1, revision, name, subject, first, last, state, detail FROM probe WHERE revision > ?2;

-- name: alg
SELECT ?1, revision, name, fault, inside, outside, messages, first, last FROM alg WHERE revision > ?2;
