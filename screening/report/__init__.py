"""The report, the workbook and GIS layers, drawn from results.duckdb alone."""
