"""The model of a pit behind a wall."""
