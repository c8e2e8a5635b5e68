"""Validated, immutable inputs."""
