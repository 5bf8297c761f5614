-- The statements of identity.c.

-- name: pseudonyms
SELECT pseudonyms FROM sensor;

-- name: put
-- The fleet store has the site's label in its rows, so a new label makes them all due again.
UPDATE bucket SET revision = (SELECT revision FROM sensor) WHERE ?2 != (SELECT site FROM sensor);
UPDATE sensor SET name = coalesce(?1, name), site = coalesce(?2, site), pseudonyms = coalesce(?3, pseudonyms);
