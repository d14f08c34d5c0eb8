-- Every footprint asks for the stock counts on either side of its period.
CREATE INDEX ledger_counts ON ledger (plant_id, owner, day) WHERE flow = 'counts';
