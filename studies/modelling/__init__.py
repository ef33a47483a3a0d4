"""A column for models that users write in Pyomo themselves."""
