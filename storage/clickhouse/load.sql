-- The statements of load.c: sqlite/read.sql, summed over sensors. The columns are those that rows/loader.c takes.

-- name: overlaps
last >= toInt64({since}) AND first < toInt64({until})

-- name: in_window
FINAL WHERE {overlaps} AND (start, sensor, bucket) GLOBAL IN (
    SELECT start, sensor, bucket FROM `{database}`.bucket{all} FINAL WHERE live = 1 AND {overlaps})

-- name: extent
SELECT min(first), max(last) FROM `{database}`.bucket{all} FINAL WHERE live = 1;

-- name: chain
-- The hours stay apart, for the timeline. 256 is SKETCH_SIZE.
SELECT name, shape, sum(lookups), min(first), max(last), argMax(answer, (last, answer)), sum(queries),
    sum(wasted_queries), sum(wasted_time), arraySlice(arraySort(groupUniqArrayArray(clients)), 1, 256)
FROM `{database}`.chain{all} {in_window}
GROUP BY name, shape, intDiv(first, 3600000000), intDiv(last, 3600000000);

-- name: client
SELECT site, address, sum(lookups), min(first), max(last), sum(queries), toInt64(groupBitOr(toUInt64(hours))),
    sum(hours_seen)
FROM `{database}`.client{all} {in_window}
GROUP BY site, address;

-- name: profile
SELECT site, address, search, sum(lookups), min(first), max(last),
    argMax(ndots, (last, ndots, short_order, long_order)), argMax(short_order, (last, ndots, short_order, long_order)),
    argMax(long_order, (last, ndots, short_order, long_order))
FROM `{database}`.profile{all} {in_window}
GROUP BY site, address, search;

-- name: upstream
SELECT name, server, result, type_group, zone_labels, forwarded, sum(messages), min(first), max(last)
FROM `{database}`.upstream{all} {in_window}
GROUP BY name, server, result, type_group, zone_labels, forwarded;

-- name: counter
SELECT minute, name, sum(value), min(first), max(last)
FROM `{database}`.counter{all} {in_window}
GROUP BY minute, name;

-- name: last_before
if(first < toInt64({since}), least(last, toInt64({since}) - 1), last)

-- name: precedent
SELECT name, shape, sum(lookups), min(first), max({last_before}), argMax(answer, ({last_before}, answer))
FROM `{database}`.precedent{all} FINAL WHERE first < toInt64({since}) OR (outlived = 1 AND first < toInt64({until}))
GROUP BY name, shape;

-- name: probe
SELECT name, subject, first, last, state, detail FROM `{database}`.probe{all} FINAL ORDER BY name, subject, first;

-- name: alg
SELECT name, fault, inside, outside, messages, first, last FROM `{database}`.alg{all} FINAL WHERE {overlaps};

-- name: zeros
toInt64(0) AS packets, toInt64(0) AS lookups, toInt64(0) AS observed, toInt64(0) AS lost

-- name: sensor
-- A sensor that was given a new database keeps its one line.
SELECT max(sensor), its_name, its_site, minIf(its_first, its_last > 0), max(its_last), sum(its_packets),
    sum(its_lookups), sum(its_observed), sum(its_lost)
FROM (
    SELECT sensor, max(label) AS its_name, max(place) AS its_site, max(oldest) AS its_first, max(newest) AS its_last,
        sum(packets) AS its_packets, sum(lookups) AS its_lookups, sum(observed) AS its_observed, sum(lost) AS its_lost
    FROM (
        SELECT sensor, name AS label, site AS place, toInt64(0) AS oldest, toInt64(0) AS newest, {zeros}
        FROM `{database}`.sensor{all} FINAL
        UNION ALL
        SELECT sensor, '' AS label, '' AS place, min(first) AS oldest, max(last) AS newest, {zeros}
        FROM `{database}`.bucket{all} FINAL WHERE live = 1 GROUP BY sensor
        UNION ALL
        SELECT sensor, '' AS label, '' AS place, toInt64(0) AS oldest, toInt64(0) AS newest,
            sumIf(value, name = 'packets') AS packets, sumIf(value, name = 'lookups') AS lookups,
            sumIf(value, name = 'observed-us') AS observed, sumIf(value, name LIKE 'lost.%') AS lost
        FROM `{database}`.counter{all} {in_window} GROUP BY sensor)
    GROUP BY sensor)
GROUP BY its_name, its_site ORDER BY its_site, its_name;
