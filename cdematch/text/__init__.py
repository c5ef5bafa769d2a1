"""Users' text: files, their limits, and messages about them. Nothing here imports any algebra."""
