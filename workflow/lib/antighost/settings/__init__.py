"""The schema of configs and scenarios, and the objects that they describe."""
