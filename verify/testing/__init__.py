"""The engine that tests any solver, behind the matrix, the pytest plugin and `knapcheck test`.

`suite` picks the cases, a subject from `subjects` answers them, and a `session` judges, shrinks
and groups. pytest imports this file in every run, so it imports nothing.
"""
