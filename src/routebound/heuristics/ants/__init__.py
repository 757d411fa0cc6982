"""The routing phase of the two-phase method: k-means clusters, an ant colony for each, and repairs."""
