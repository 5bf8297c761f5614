-- The statements that push.c sends to ClickHouse.

-- name: sensor_revision
SELECT revision FROM `{database}`.sensor{all} WHERE sensor = {sensor} ORDER BY revision DESC LIMIT 1;

-- name: buckets
SELECT start, bucket, revision, live FROM `{database}`.bucket{all} FINAL WHERE sensor = {sensor} AND start >= {since};

-- name: insert
INSERT INTO `{database}`.{table}{all} FORMAT RowBinary
