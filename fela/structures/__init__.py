"""The built-in structures. Each has a folder that gives its model, notices and outline."""
