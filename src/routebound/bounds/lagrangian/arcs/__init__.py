"""The arcs of a table: what each costs, and which of them all are worth listing."""
