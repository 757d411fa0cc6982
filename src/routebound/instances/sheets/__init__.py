"""Spreadsheets in: files become grids, grids become tables with known columns, and tables become a problem."""
