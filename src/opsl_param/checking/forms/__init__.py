"""A query in the forms that the methods work on. `Shape` makes each once, if the query has it."""
