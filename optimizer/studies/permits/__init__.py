"""Answers to requests to close a lane: where each lies, what it breaks, and the nearest hours that pass."""

from optimizer.studies.permits.result import Answer, Permits
from optimizer.studies.permits.study import permits

__all__ = ["Answer", "Permits", "permits"]
