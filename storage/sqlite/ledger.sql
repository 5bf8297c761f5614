-- The statements of ledger.c.

-- name: get
SELECT {columns} FROM ledger ORDER BY rowid;

-- name: clear
DELETE FROM ledger;

-- name: add
INSERT INTO ledger ({stored}) VALUES ({stored: ?{place}});
