"""One module for each `problem.kind`, named after it. Each has `derive(problem, proof) -> Finding`."""
