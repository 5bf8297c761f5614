CREATE TABLE {database}.alg (sensor Int64, revision Int64, name String, fault String, inside String, outside String,
    messages Int64, first Int64, last Int64) ENGINE = ReplacingMergeTree(revision) ORDER BY (sensor, name, fault,
    inside, outside, first);
CREATE TABLE {database}.bucket (start Int64, sensor Int64, bucket Int64, revision Int64, first Int64, last Int64, live
    Int64) ENGINE = ReplacingMergeTree(revision) ORDER BY (sensor, start, bucket);
CREATE TABLE {database}.chain (start Int64, sensor Int64, bucket Int64, revision Int64, name String, shape String,
    lookups Int64, first Int64, last Int64, answer String, queries Int64, wasted_queries Int64, wasted_time Int64,
    clients Array(UInt64)) ENGINE = ReplacingMergeTree(revision) PARTITION BY toYYYYMM(toDateTime(intDiv(start,
    1000000)), 'UTC') ORDER BY (start, sensor, bucket, name, shape);
CREATE TABLE {database}.client (start Int64, sensor Int64, bucket Int64, revision Int64, site String, address String,
    lookups Int64, first Int64, last Int64, queries Int64, hours Int64, hours_seen Int64) ENGINE =
    ReplacingMergeTree(revision) PARTITION BY toYYYYMM(toDateTime(intDiv(start, 1000000)), 'UTC') ORDER BY (start,
    sensor, bucket, address);
CREATE TABLE {database}.counter (start Int64, sensor Int64, bucket Int64, revision Int64, minute Int64, name String,
    value Int64, first Int64, last Int64) ENGINE = ReplacingMergeTree(revision) PARTITION BY
    toYYYYMM(toDateTime(intDiv(start, 1000000)), 'UTC') ORDER BY (start, sensor, bucket, minute, name);
CREATE TABLE {database}.layout (version Int64, cluster String, shards Int64) ENGINE = ReplacingMergeTree ORDER BY
    version;
CREATE TABLE {database}.precedent (sensor Int64, revision Int64, name String, shape String, lookups Int64, first Int64,
    last Int64, answer String, outlived Int64) ENGINE = ReplacingMergeTree(revision) ORDER BY (sensor, name, shape);
CREATE TABLE {database}.probe (sensor Int64, revision Int64, name String, subject Int64, first Int64, last Int64, state
    Int64, detail String) ENGINE = ReplacingMergeTree(revision) ORDER BY (sensor, name, subject, first);
CREATE TABLE {database}.profile (start Int64, sensor Int64, bucket Int64, revision Int64, site String, address String,
    search String, lookups Int64, first Int64, last Int64, ndots Int64, short_order Int64, long_order Int64) ENGINE =
    ReplacingMergeTree(revision) PARTITION BY toYYYYMM(toDateTime(intDiv(start, 1000000)), 'UTC') ORDER BY (start,
    sensor, bucket, address, search);
CREATE TABLE {database}.sensor (sensor Int64, revision Int64, name String, site String) ENGINE =
    ReplacingMergeTree(revision) ORDER BY sensor;
CREATE TABLE {database}.upstream (start Int64, sensor Int64, bucket Int64, revision Int64, name String, server String,
    result Int64, type_group Int64, zone_labels Int64, forwarded Int64, messages Int64, first Int64, last Int64) ENGINE
    = ReplacingMergeTree(revision) PARTITION BY toYYYYMM(toDateTime(intDiv(start, 1000000)), 'UTC') ORDER BY (start,
    sensor, bucket, name, server, result, type_group, zone_labels, forwarded);
