"""R and the dispersion, from offspring counts or cluster sizes."""
