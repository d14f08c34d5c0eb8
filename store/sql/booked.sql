-- name: sorts
SELECT owner_kind, owner, flow, stage, item, max(day)
FROM ledger WHERE plant_id = %s AND day <= %s AND quantity <> 0
GROUP BY owner_kind, owner, flow, stage, item;
