-- The statements of read.c. The window is ?1 and ?2. The columns are those that rows/loader.c takes.
-- CROSS JOIN makes SQLite visit the buckets first, and so read only the rows of the window.

-- name: identity
SELECT id, site FROM sensor;

-- name: extent
SELECT coalesce(min(first), (SELECT min(first) FROM alg), 0), coalesce(max(last), (SELECT max(last) FROM alg), 0)
FROM bucket;

-- name: shape
SELECT id, text FROM shape;

-- name: chain
-- The rows of a bucket that lies within the window need no test.
SELECT take_rows(name, shape, lookups, r.first, r.last, answer, queries, wasted_queries, wasted_time, clients)
FROM bucket AS b CROSS JOIN chain AS r ON r.bucket = b.id
WHERE b.first >= ?1 AND b.last < ?2;
SELECT take_rows(name, shape, lookups, r.first, r.last, answer, queries, wasted_queries, wasted_time, clients)
FROM bucket AS b CROSS JOIN chain AS r ON r.bucket = b.id
WHERE b.last >= ?1 AND b.first < ?2 AND (b.first < ?1 OR b.last >= ?2) AND r.last >= ?1 AND r.first < ?2;

-- name: client
SELECT site, address, lookups, r.first, r.last, queries, hours, bit_count(hours)
FROM sensor CROSS JOIN bucket AS b CROSS JOIN client AS r ON r.bucket = b.id
WHERE b.last >= ?1 AND b.first < ?2 AND r.last >= ?1 AND r.first < ?2;

-- name: profile
SELECT site, address, search, lookups, r.first, r.last, ndots, short_order, long_order
FROM sensor CROSS JOIN bucket AS b CROSS JOIN profile AS r ON r.bucket = b.id
WHERE b.last >= ?1 AND b.first < ?2 AND r.last >= ?1 AND r.first < ?2;

-- name: upstream
SELECT name, server, result, type_group, zone_labels, forwarded, messages, r.first, r.last
FROM bucket AS b CROSS JOIN upstream AS r ON r.bucket = b.id
WHERE b.last >= ?1 AND b.first < ?2 AND r.last >= ?1 AND r.first < ?2;

-- name: counter
SELECT minute, name, value, r.first, r.last
FROM bucket AS b CROSS JOIN counter AS r ON r.bucket = b.id
WHERE b.last >= ?1 AND b.first < ?2 AND r.last >= ?1 AND r.first < ?2;

-- name: precedent
-- What a precedent did after the window began is no evidence from before it.
SELECT name, shape, lookups, first, iif(first < ?1, min(last, ?1 - 1), last), answer
FROM precedent WHERE first < ?1 OR (outlived AND first < ?2);

-- name: probe
SELECT name, subject, first, last, state, detail FROM probe ORDER BY name, subject, first;

-- name: alg
SELECT name, fault, inside, outside, messages, first, last FROM alg WHERE last >= ?1 AND first < ?2;

-- name: sensor
-- ?3 is the name of a sensor that was given none; ?4 and ?5 are the extent.
SELECT id, coalesce(name, ?3), site, ?4, ?5, totals.* FROM sensor, (
    SELECT coalesce(sum(value) FILTER (WHERE name = 'packets'), 0),
        coalesce(sum(value) FILTER (WHERE name = 'lookups'), 0),
        coalesce(sum(value) FILTER (WHERE name = 'observed-us'), 0),
        coalesce(sum(value) FILTER (WHERE name GLOB 'lost.*'), 0)
    FROM bucket AS b CROSS JOIN counter AS r ON r.bucket = b.id
    WHERE b.last >= ?1 AND b.first < ?2 AND r.last >= ?1 AND r.first < ?2) AS totals;
