"""What only weeks need: allocation, the overflow day, and going from one week to the next."""
