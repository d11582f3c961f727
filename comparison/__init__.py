"""Studies, validation, statistics, plots and reports."""
