"""Roads, streets and addresses: from an OpenStreetMap file, or from the user's own servers."""
