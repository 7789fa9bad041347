"""A proof as a reader sees it."""
