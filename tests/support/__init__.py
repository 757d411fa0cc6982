"""What the tests share: random tiny problems, brute force, and the optional public data."""
