"""results.duckdb: its schema, writing, migrations and queries."""
