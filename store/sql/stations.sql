-- name: answer_to
SELECT answer FROM station_scans WHERE plant_id = %s AND station = %s AND id = %s;

-- name: latest
SELECT answer FROM station_scans WHERE plant_id = %s AND station = %s ORDER BY number DESC LIMIT %s;

-- name: record
WITH forgotten AS (
    DELETE FROM station_scans WHERE number IN (
        SELECT number FROM station_scans WHERE plant_id = %(plant)s AND station = %(station)s
        ORDER BY number DESC OFFSET %(kept)s))
INSERT INTO station_scans (plant_id, station, id, answer) VALUES (%(plant)s, %(station)s, %(id)s, %(answer)s);
