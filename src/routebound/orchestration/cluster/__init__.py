"""One search across a Dask cluster. Only `--scheduler` loads this, and Dask with it."""
