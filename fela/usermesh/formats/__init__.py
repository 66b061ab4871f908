"""Each family of mesh files has a reader, which gives the whole mesh or says why it cannot."""
