"""The peer for location privacy: its linear program, written by hand. Arguments: the width, the most loss, weights."""

import sys

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

width, most_loss, *weights = map(int, sys.argv[1:])
size, prior = len(weights), np.array(weights) / sum(weights)
cells = np.array([divmod(number, width) for number in range(size)])
costs = prior[:, None] * np.abs(cells[:, None] - cells).sum(axis=2)  # by the true region and another
# The variables are the chance of each report and true region, and then the error after each report.
errors = sparse.hstack([-sparse.kron(sparse.eye(size), costs.T), sparse.kron(sparse.eye(size), np.ones((size, 1)))])
solved = linprog(
    np.append(np.zeros(size * size), -np.ones(size)),
    A_ub=sparse.vstack([errors, np.append(costs.T.ravel(), np.zeros(size))[None]]),
    b_ub=np.append(np.zeros(size * size), most_loss),
    A_eq=sparse.hstack([sparse.kron(np.ones((1, size)), sparse.eye(size)), sparse.csr_array((size, size))]),
    b_eq=np.ones(size),
)
print(-solved.fun)
