"""Intact stability."""
