-- The statements that push.c sends to ClickHouse, as templates (rows/script.h).

-- name: sensor_revision
SELECT revision FROM `{database}`.sensor{all} WHERE sensor = {sensor} ORDER BY revision DESC LIMIT 1;

-- name: buckets
SELECT {columns} FROM `{database}`.bucket{all} FINAL WHERE sensor = {sensor} AND start >= {since};

-- name: insert
INSERT INTO `{database}`.{fleet_table}{all} ({scope}, {columns}) FORMAT RowBinary

-- name: scope.bucketed
start, sensor, bucket, revision

-- name: scope.revised
sensor, revision
