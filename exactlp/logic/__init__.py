"""The logic, and the checker of proof files. docs/logic.md specifies both. Nothing here searches."""
