"""Case series, and the readers of people's files."""
