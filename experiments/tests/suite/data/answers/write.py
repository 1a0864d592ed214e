"""Has four solvers write their answers to the problems in this folder.

The files here are from highspy 1.16.1, gurobipy 14.0.0, cplex 22.2.0.1 and PySCIPOpt 6.3.0.
"""

import cplex
import gurobipy
import highspy
import pyscipopt

HIGHS_STYLES = {"min": (-1, 0, 1, 4), "max": (-1, 0), "linear": (0, 2, 3), "infeasible": (0, 2)}

for name, styles in HIGHS_STYLES.items():
    highs = highspy.Highs()
    highs.readModel(f"{name}.mps")
    highs.run()
    for style in styles:
        highs.writeSolution(f"{name}.highs{style}.sol", style)

    scip = pyscipopt.Model()
    scip.readProblem(f"{name}.mps")
    scip.optimize()
    scip.writeBestSol(f"{name}.scip.sol")
    if name == "infeasible":
        continue

    gurobi = gurobipy.read(f"{name}.mps")
    gurobi.Params.JSONSolDetail = 1
    gurobi.optimize()
    gurobi.write(f"{name}.gurobi.sol")
    gurobi.write(f"{name}.gurobi.json")

    model = cplex.Cplex(f"{name}.mps")
    model.solve()
    model.solution.write(f"{name}.cplex.sol")
