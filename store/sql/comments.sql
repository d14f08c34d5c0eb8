-- name: add
INSERT INTO comments (plant_id, line, title, body, author, role) VALUES (%s, %s, %s, %s, %s, %s) RETURNING id;

-- name: on_line
SELECT id, line, title, body, author, role, at FROM comments WHERE plant_id = %s AND line = %s ORDER BY id;

-- name: threads
SELECT c.id, c.line, c.title, c.body, c.author, c.role, c.at, t.count
FROM (SELECT max(id) AS id, count(*) FROM comments WHERE plant_id = %s GROUP BY line) t JOIN comments c USING (id)
ORDER BY c.id DESC;
