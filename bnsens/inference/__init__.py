"""Exact inference: a junction tree, its cost, and two passes, with or without evidence."""
