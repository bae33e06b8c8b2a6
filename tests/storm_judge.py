"""Storm's answers to properties, as a program: it crashes on some, so each runs in a process of its own.

Standard input has a list of [model, property]. A JANI model has its one property inside. The answers go to the file
that is named, as a list with null where Storm has none.
"""

import json
import os
import sys
from multiprocessing import Pipe

import stormpy


def answer(model, text):
    if text is None:
        description, [query] = stormpy.parse_jani_model_from_string(model)
    else:
        description = stormpy.parse_prism_program(model, simplify=False)
        query = stormpy.parse_property(text, description)
    is_float = any(word in str(query.get_raw_formula()) for word in ("discount", "LRA"))
    options = stormpy.BuilderOptions([query], description)
    built = stormpy.build_model[float if is_float else stormpy.Rational](description, options=options)
    result = stormpy.model_checking(built, query, only_initial_states=True)
    first = built.initial_states[0]
    return str(result.get_value(first) if hasattr(result, "get_value") else result.get_truth_values().get(first))


def in_a_process(model, text):
    ours, theirs = Pipe()
    if (child := os.fork()) == 0:
        try:
            theirs.send(answer(model, text))
        finally:
            os._exit(0)
    theirs.close()
    os.waitpid(child, 0)
    try:
        return ours.recv()
    except EOFError:
        return None


if __name__ == "__main__":
    with open(sys.argv[1], "w") as file:
        json.dump([in_a_process(*question) for question in json.load(sys.stdin)], file)
