"""Quicker routes to the answers of the taught steps."""
