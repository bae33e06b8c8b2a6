"""The peer: a plain stormpy script that prints one answer.

Usage: function|lumped|sound FILE CONSTANTS PROPERTY, where a JANI file's property goes by its name
"""

import sys

import stormpy

method, path, constants, text = sys.argv[1:]
if path.endswith(".jani"):
    program, queries = stormpy.parse_jani_model(path)
    program, (query,) = stormpy.instantiate_constants(program, constants, [q for q in queries if q.get_name() == text])
else:
    program = stormpy.parse_prism_program(path)
    if constants:
        program = stormpy.instantiate_constants(program, constants)[0]
    (query,) = stormpy.parse_properties(text, program)
model = stormpy.build_model[float if method == "sound" else stormpy.RationalFunction](program, [query])
if method == "lumped":
    model = stormpy.transformations.perform_bisimulation(model, [query])
environment = stormpy.Environment()
environment.solver().force_soundness = method == "sound"
result = stormpy.model_checking(model, query, only_initial_states=True, environment=environment)
print(result.get_value(model.initial_states[0]))
