"""What one cell says: a number, a time, a unit, a day or an id."""
