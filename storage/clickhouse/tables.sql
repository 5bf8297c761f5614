-- The tables of the fleet store, and the statements of tables.c, as templates (rows/script.h).
-- docs/fleets.md describes them.
--
-- A row is a sensor's row as of a revision, so sending it again replaces it and adds nothing. All the rows of a sensor
-- lie on one shard, where FINAL can see every copy.

-- name: has_layout
SELECT toInt64(count()) FROM system.tables WHERE database = '{database}' AND name = 'layout';

-- name: layout
SELECT {columns} FROM `{database}`.layout ORDER BY version DESC LIMIT 1;

-- name: count_shards
SELECT toInt64(uniqExact(shard_num)) FROM system.clusters WHERE cluster = '{cluster}';

-- name: create_database
CREATE DATABASE IF NOT EXISTS `{database}`;

CREATE TABLE IF NOT EXISTS `{database}`.layout (version Int64, cluster String, shards Int64)
ENGINE = ReplacingMergeTree ORDER BY version;

-- name: type
String

-- name: type.number
Int64

-- name: type.union
Array(UInt64)

-- name: bucket_table
CREATE TABLE IF NOT EXISTS `{database}`.{table} (
    start Int64, sensor Int64, bucket Int64, revision Int64, {columns: {column} {type}})
ENGINE = ReplacingMergeTree(revision)

-- name: revised_table
CREATE TABLE IF NOT EXISTS `{database}`.{table} (sensor Int64, revision Int64, {columns: {column} {type}})
ENGINE = ReplacingMergeTree(revision)

-- name: create.bucketed
{bucket_table} PARTITION BY toYYYYMM(toDateTime(intDiv(start, 1000000)), 'UTC')
ORDER BY (start, sensor, bucket, {stored_key});

-- name: create.revised
{revised_table} ORDER BY (sensor, {stored_key});

-- name: create.bucket
-- A bucket counts once it has a row here, which is written after all its others, and until that row says otherwise.
{bucket_table} ORDER BY (sensor, start, bucket);

-- name: create.sensor
{revised_table} ORDER BY sensor;

-- name: distribute
CREATE TABLE IF NOT EXISTS `{database}`.{table}_all AS `{database}`.{table}
ENGINE = Distributed('{cluster}', '{database}', '{table}', intHash64(sensor));

-- name: stamp
INSERT INTO `{database}`.layout SELECT toInt64({format}), '{cluster}', toInt64({shards});
