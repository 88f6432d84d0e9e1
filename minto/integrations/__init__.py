"""MINTO as a solver of PuLP, Pyomo, CVXPY and SciPy.

Public are the names that `pulp`, `pyomo`, `cvxpy` and `scipy` in this package list. Each imports only its own library.
"""
