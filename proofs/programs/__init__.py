"""The search for points and duals of the factor-revealing programs."""
