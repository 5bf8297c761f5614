-- The statements of history.c.

-- name: is_kept
SELECT EXISTS (SELECT 1 FROM history);

-- name: search
-- ?1 is a name, ?2 a zone, ?3 the data. A name is the last word of the data that it is in.
SELECT {columns} FROM history
WHERE name = ?1 OR data = ?1 OR (type IN ('MX', 'SRV') AND substr(data, -length(?1) - 1) = ' ' || ?1)
    OR name = ?2 OR ?2 = '.' OR substr(name, -length(?2) - 1) = '.' || ?2
    OR data = ?3
ORDER BY {key};
