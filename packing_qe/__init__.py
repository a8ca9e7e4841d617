"""Circle packings, verified, repaired and decided exactly."""
