"""Instances and claims as files."""
