"""The free constants of a user's method are fitted to certified brackets."""
