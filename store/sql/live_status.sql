-- name: live_status
SELECT (SELECT count(*) FROM alerts WHERE plant_id = %(plant)s
        AND severity = 'critical' AND kind <> 'reminder' AND acknowledged_at IS NULL),
       md5(row(
           (SELECT max(number) FROM audit_log WHERE plant_id = %(plant)s),
           (SELECT sum(extract(epoch FROM updated_at)) FROM footprints WHERE plant_id = %(plant)s),
           (SELECT sum(extract(epoch FROM last_received_at)) FROM sources WHERE plant_id = %(plant)s),
           (SELECT max(id) FROM alerts WHERE plant_id = %(plant)s),
           (SELECT sum(id) FROM open_findings WHERE plant_id = %(plant)s),
           (SELECT max(id) FROM quarantine WHERE plant_id = %(plant)s AND state = 'open'),
           (SELECT max(id) FROM labels WHERE plant_id = %(plant)s),
           floor(extract(epoch FROM now()) / 15)
       )::text);
