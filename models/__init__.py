"""The problem: instances, their files, the evaluator and the MIP formulations."""
