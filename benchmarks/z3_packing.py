"""Ask z3 whether N circles of radius R fit in the unit square: z3_packing.py N R."""

import itertools
import json
import sys

import z3

count, radius = int(sys.argv[1]), z3.RealVal(sys.argv[2])
x, y = z3.RealVector("x", count), z3.RealVector("y", count)
solver = z3.SolverFor("QF_NRA")
solver.add(*(z3.And(radius <= value, value <= 1 - radius) for value in x + y))
solver.add(*(x[i] <= x[i + 1] for i in range(count - 1)))
for i, j in itertools.combinations(range(count), 2):
    solver.add((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2 >= 4 * radius * radius)
print(json.dumps({"status": {"sat": "fits", "unsat": "does-not-fit"}.get(str(solver.check()), "undecided")}))
