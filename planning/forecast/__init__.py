"""Simulates a solution under field conditions."""
