"""A query that never ends, and one that takes a moment, for the tests of deadlines."""

ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
LONG = ENDLESS.replace("FROM n)", "FROM n WHERE i < 100000)")
