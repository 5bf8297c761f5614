-- The statements that clickhouse/push.c runs in SQLite, as templates (rows/script.h).

-- name: mark_pushed
UPDATE sensor SET pushed = max(coalesce(pushed, 0), ?1);

-- name: identity
SELECT id, revision, coalesce((SELECT min(start) FROM bucket) / 86400000000 * 86400000000, 0) FROM sensor;

-- name: buckets
SELECT {columns} FROM (SELECT *, id AS bucket, 1 AS live FROM bucket) ORDER BY start;

-- name: rows.bucketed
-- ?1 to ?4 are the bucket's start, sensor, id and revision.
SELECT ?1, ?2, ?3, ?4, {columns: {sent}} FROM (SELECT site FROM sensor) CROSS JOIN {table} WHERE bucket = ?3;

-- name: rows.revised
-- ?1 is the sensor, and ?2 the revision that the fleet store has.
SELECT ?1, revision, {columns: {sent}} FROM (SELECT site FROM sensor) CROSS JOIN {table} WHERE revision > ?2;

-- name: rows.sensor
-- ?1 is the revision to record, and ?2 the name of a sensor that was given none.
SELECT id, ?1, {columns} FROM (SELECT id, coalesce(name, ?2) AS name, site FROM sensor);

-- name: sent
{source}

-- name: sent.shape
(SELECT text FROM shape WHERE id = {table}.shape)

-- name: sent.union
sketch_members({column}, site)
