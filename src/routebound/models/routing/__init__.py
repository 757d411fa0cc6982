"""The routing model of a day or a week, in two formulations."""
