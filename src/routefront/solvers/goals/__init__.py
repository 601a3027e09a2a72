"""Goal programming."""
