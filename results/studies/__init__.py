"""The studies under results/, with one module for each paper.

Each module has a function `write`, which runs the simulations and builds the study's page through
a `page.Study`. Our figures and the verdicts are always computed, with the helpers in `figures`. A
new study needs such a module, a scenario in scenarios/papers and a line in results/regenerate.py.
"""
