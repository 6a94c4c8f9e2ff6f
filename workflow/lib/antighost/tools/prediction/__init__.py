"""The ghosts of a user's own observation."""
