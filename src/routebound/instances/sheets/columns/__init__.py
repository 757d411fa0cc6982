"""What the columns of a grid mean, and which table it is."""
