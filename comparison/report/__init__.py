"""The tables, figures and page that sum up a study."""
