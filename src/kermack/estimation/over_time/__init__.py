"""R over time, and what comes next, from the renewal model."""
