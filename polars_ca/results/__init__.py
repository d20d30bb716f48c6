"""Arrays plus labels in, tidy frames out."""
