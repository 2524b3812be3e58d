"""Solves subproblems of the formulation with HiGHS, and turns solutions into checked plans."""
