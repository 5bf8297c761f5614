-- The statements of ledger.c.

-- name: get
SELECT id, opening, packets, digest, first, last, marks, path FROM ledger ORDER BY rowid;

-- name: clear
DELETE FROM ledger;

-- name: add
INSERT INTO ledger VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8);
