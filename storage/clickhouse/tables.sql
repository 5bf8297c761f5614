-- The tables of the fleet store, and the statements of tables.c. docs/fleets.md describes them.
--
-- A row is a sensor's row as of a revision, so sending it again replaces it and adds nothing. All the rows of a sensor
-- lie on one shard, where FINAL can see every copy.

-- name: has_layout
SELECT toInt64(count()) FROM system.tables WHERE database = '{database}' AND name = 'layout';

-- name: layout
SELECT version, cluster, shards FROM `{database}`.layout ORDER BY version DESC LIMIT 1;

-- name: count_shards
SELECT toInt64(uniqExact(shard_num)) FROM system.clusters WHERE cluster = '{cluster}';

-- name: bucket_columns
start Int64, sensor Int64, bucket Int64, revision Int64

-- name: by_month
ENGINE = ReplacingMergeTree(revision) PARTITION BY toYYYYMM(toDateTime(intDiv(start, 1000000)), 'UTC')

-- name: format_1
CREATE DATABASE IF NOT EXISTS `{database}`;

CREATE TABLE IF NOT EXISTS `{database}`.sensor (sensor Int64, revision Int64, name String, site String)
ENGINE = ReplacingMergeTree(revision) ORDER BY sensor;

-- A bucket counts once it has a row here, which is written after all its others, and until that row says otherwise.
CREATE TABLE IF NOT EXISTS `{database}`.bucket ({bucket_columns}, first Int64, last Int64, live Int64)
ENGINE = ReplacingMergeTree(revision) ORDER BY (sensor, start, bucket);

CREATE TABLE IF NOT EXISTS `{database}`.chain (
    {bucket_columns}, name String, shape String, lookups Int64, first Int64, last Int64, answer String, queries Int64,
    wasted_queries Int64, wasted_time Int64, clients Array(UInt64))
{by_month} ORDER BY (start, sensor, bucket, name, shape);

CREATE TABLE IF NOT EXISTS `{database}`.client (
    {bucket_columns}, site String, address String, lookups Int64, first Int64, last Int64, queries Int64, hours Int64,
    hours_seen Int64)
{by_month} ORDER BY (start, sensor, bucket, address);

CREATE TABLE IF NOT EXISTS `{database}`.profile (
    {bucket_columns}, site String, address String, search String, lookups Int64, first Int64, last Int64, ndots Int64,
    short_order Int64, long_order Int64)
{by_month} ORDER BY (start, sensor, bucket, address, search);

CREATE TABLE IF NOT EXISTS `{database}`.upstream (
    {bucket_columns}, name String, server String, result Int64, type_group Int64, zone_labels Int64, forwarded Int64,
    messages Int64, first Int64, last Int64)
{by_month} ORDER BY (start, sensor, bucket, name, server, result, type_group, zone_labels, forwarded);

CREATE TABLE IF NOT EXISTS `{database}`.counter (
    {bucket_columns}, minute Int64, name String, value Int64, first Int64, last Int64)
{by_month} ORDER BY (start, sensor, bucket, minute, name);

CREATE TABLE IF NOT EXISTS `{database}`.precedent (
    sensor Int64, revision Int64, name String, shape String, lookups Int64, first Int64, last Int64, answer String,
    outlived Int64)
ENGINE = ReplacingMergeTree(revision) ORDER BY (sensor, name, shape);

CREATE TABLE IF NOT EXISTS `{database}`.probe (
    sensor Int64, revision Int64, name String, subject Int64, first Int64, last Int64, state Int64, detail String)
ENGINE = ReplacingMergeTree(revision) ORDER BY (sensor, name, subject, first);

CREATE TABLE IF NOT EXISTS `{database}`.alg (
    sensor Int64, revision Int64, name String, fault String, inside String, outside String, messages Int64, first Int64,
    last Int64)
ENGINE = ReplacingMergeTree(revision) ORDER BY (sensor, name, fault, inside, outside, first);

CREATE TABLE IF NOT EXISTS `{database}`.layout (version Int64, cluster String, shards Int64)
ENGINE = ReplacingMergeTree ORDER BY version;

-- name: distribute
CREATE TABLE IF NOT EXISTS `{database}`.{table}_all AS `{database}`.{table}
ENGINE = Distributed('{cluster}', '{database}', '{table}', intHash64(sensor));

-- name: stamp
INSERT INTO `{database}`.layout SELECT toInt64({format}), '{cluster}', toInt64({shards});
