-- The tables of the fleet store, and the statements of tables.c, as templates (rows/script.h).
-- docs/fleets.md describes them.
--
-- A row is a sensor's row as of a revision, so sending it again replaces it and adds nothing. All the rows of a sensor
-- lie on one shard, where FINAL can see every copy.

-- name: has_layout
SELECT toInt64(count()) FROM system.tables WHERE database = '{database}' AND name = 'layout';

-- name: layout
SELECT {columns} FROM `{database}`.layout ORDER BY version DESC LIMIT 1;

-- name: latest_format
SELECT max(toInt64OrZero(substring(name, 8))) FROM system.tables
WHERE database = '{database}' AND match(name, '^layout_[0-9]+$');

-- name: holds_rows
SELECT toInt64(count()) FROM system.tables WHERE database = '{database}' AND name = '{fleet_table}' AND engine != 'Null';

-- name: rows_left
SELECT toInt64(count()) FROM (SELECT sensor FROM `{database}`.{fleet_table}_all LIMIT 1);

-- name: shards_with_format
SELECT toInt64(count()) FROM cluster('{cluster}', system, tables)
WHERE database = '{database}' AND name = 'layout_{format}';

-- name: count_shards
SELECT toInt64(uniqExact(shard_num)), toInt64(count()) FROM system.clusters WHERE cluster = '{cluster}';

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

-- name: definition.bucketed
(start Int64, sensor Int64, bucket Int64, revision Int64, {columns: {column} {type}})

-- name: definition.revised
(sensor Int64, revision Int64, {columns: {column} {type}})

-- name: new_table
CREATE TABLE IF NOT EXISTS `{database}`.{fleet_table} {definition} ENGINE = ReplacingMergeTree(revision)

-- name: create.bucketed
{new_table} PARTITION BY toYYYYMM(toDateTime(intDiv(start, 1000000)), 'UTC')
ORDER BY (start, sensor, bucket, {stored_key});

-- name: create.revised
{new_table} ORDER BY (sensor, {stored_key});

-- name: create.bucket
-- A bucket counts once it has a row here, which is written after all its others, and until that row says otherwise.
{new_table} ORDER BY (sensor, start, bucket);

-- name: create.sensor
{new_table} ORDER BY sensor;

-- name: distribute
CREATE TABLE IF NOT EXISTS `{database}`.{fleet_table}_all AS `{database}`.{fleet_table}
ENGINE = Distributed('{cluster}', '{database}', '{fleet_table}', intHash64(sensor));

-- name: scope.bucketed
start, sensor, bucket, revision

-- name: scope.revised
sensor, revision

-- name: zeros
{columns: {zero} AS {column}}

-- name: zero
''

-- name: zero.number
toInt64(0)

-- name: zero.union
emptyArrayUInt64()

-- name: empty_table
CREATE TABLE IF NOT EXISTS `{database}`.{fleet_table} {definition} ENGINE = Null

-- name: forward
-- The table has a successor. It gets the rows that are here, and those that older sensors will send. The
-- renaming waits for inserts that began before the view. An older report then fails on FINAL, and so misses nothing.
-- The first statement is for an earlier try that was cut off just before the last.
{empty_table};
CREATE MATERIALIZED VIEW IF NOT EXISTS `{database}`.{fleet_table}_forward TO `{database}`.{newer_table}
AS SELECT {scope}, {columns}, {added} FROM `{database}`.{fleet_table};
RENAME TABLE `{database}`.{fleet_table} TO `{database}`.{fleet_table}_idle,
    `{database}`.{fleet_table}_idle TO `{database}`.{fleet_table};
INSERT INTO `{database}`.{newer_table} ({scope}, {columns}) SELECT {scope}, {columns} FROM `{database}`.{fleet_table};
DROP TABLE `{database}`.{fleet_table};
{empty_table};

-- name: stamp
INSERT INTO `{database}`.layout SELECT toInt64({format}), '{cluster}', toInt64({shards});

-- name: stamp_later
-- A sensor of format 1 would refuse a later version in `layout`.
CREATE TABLE IF NOT EXISTS `{database}`.layout_{format} (unused Int64) ENGINE = Null;
