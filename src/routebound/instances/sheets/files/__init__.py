"""Text files and workbooks as grids of cells."""
