"""This method puts a wedge under a silo, with six constants that are fitted to certified bounds."""
