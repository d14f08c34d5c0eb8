-- name: label
SELECT * FROM scan.label(%s);

-- name: declaration
SELECT * FROM scan.declaration(%s);
