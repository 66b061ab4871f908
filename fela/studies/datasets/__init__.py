"""A data set holds certified brackets with their inputs, to judge a formula with no solve."""
