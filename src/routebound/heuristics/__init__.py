"""Compiled searches. They know nothing of the models."""

__all__: list[str] = []
