"""The peer for open constants: Storm's validated parameter lifting.

Usage: verify|max|min|region FILE CONSTANTS PROPERTY NAME=LOW:HIGH,... GAP
"""

import sys
from collections import deque
from fractions import Fraction
from itertools import product

import stormpy
from stormpy import pars

task, path, constants, text, ranges, gap = sys.argv[1:]
program = stormpy.parse_prism_program(path)
if constants:
    program = stormpy.instantiate_constants(program, constants)[0]
(query,) = stormpy.parse_properties(text, program)
model = stormpy.build_model[stormpy.RationalFunction](program, [query])
engine, parameters = pars.RegionCheckEngine.VALIDATING_PARAMETER_LIFTING, model.collect_all_parameters()
whole = {name: tuple(map(Fraction, ends.split(":"))) for name, ends in (part.split("=") for part in ranges.split(","))}


def region(box):
    return pars.parse_region(",".join(f"{low}<={name}<={high}" for name, (low, high) in box.items()), parameters)


if task == "verify":
    print(pars.verify(model, query, region=region(whole), region_engine=engine))
elif task == "region":  # stormpy has no call for this, so each undecided box is halved on every axis
    environment = stormpy.Environment()
    check = stormpy.developer._core._CheckTask_RationalFunction(query.get_raw_formula(), True)
    semantics = pars.developer.initialize_region_model_checker(environment, model, check, engine)
    waiting, undecided = deque([(whole, Fraction(1))]), Fraction(1)
    while undecided > Fraction(gap):
        box, share = waiting.popleft()
        if semantics.analyze_region(environment, region(box)) in (
            pars.RegionResult.ALL_SAT,
            pars.RegionResult.ALL_VIOLATED,
        ):
            undecided -= share
            continue
        halves = [[(low, (low + high) / 2), ((low + high) / 2, high)] for low, high in box.values()]
        waiting += [(dict(zip(box, sides, strict=True)), share / 2 ** len(box)) for sides in product(*halves)]
    print(float(undecided))
else:
    direction = pars.OptimizationDirection.MAXIMIZE if task == "max" else pars.OptimizationDirection.MINIMIZE
    options = {"direction": direction, "precision": float(gap), "absolute_precision": True, "engine": engine}
    print(float(pars.compute_extremal_value(model, query, region=region(whole), **options)[0]))
