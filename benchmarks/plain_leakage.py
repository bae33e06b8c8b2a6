"""The peer for `V`: a forward pass over all traces in floating point, with no proof. Usage: MODEL.json"""

import json
import sys
from pathlib import Path

import numpy as np

model = json.loads(Path(sys.argv[1]).read_text())
size, letters = len(model["letters"]), np.array(model["letters"])
steps = np.zeros((size, size))
for source, target, chance in model["steps"]:
    steps[source, target] += chance
weights, states = np.ones((1, 1)), np.zeros(1, dtype=int)  # by trace, then by state
for _ in range(model["deadline"]):
    reached = np.flatnonzero(steps[states].any(axis=0))
    weights, states = weights @ steps[np.ix_(states, reached)], reached
    weights = np.vstack([weights * (letters[states] == letter) for letter in np.unique(letters[states])])
    weights = weights[weights.any(axis=1)]
secret = weights @ np.array(model["secret"])[states]
print(np.maximum(secret, weights.sum(axis=1) - secret).sum())
