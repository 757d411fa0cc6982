"""`routebound serve`: an HTTP API over api.py, and the page that uses it."""
