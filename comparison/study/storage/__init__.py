"""The study folder, its journals, and the tables that are made from them."""
