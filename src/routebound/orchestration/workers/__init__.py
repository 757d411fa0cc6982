"""Work beside the search, and the pace of the search itself."""
