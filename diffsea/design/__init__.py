"""Criteria, optimisers and sensitivities."""
