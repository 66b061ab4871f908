"""Opens what a call is given as a case or a result, and gives cases their fields and flows."""
