"""Single-demand facility location, and the minimum knapsack problem."""
