"""Exact solves and lower bounds with HiGHS."""
