"""The release's number, below everything that prints it."""

VERSION = "0.1.0"
