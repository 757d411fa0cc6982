"""Readers, writers, generators and travel matrices."""

__all__: list[str] = []
