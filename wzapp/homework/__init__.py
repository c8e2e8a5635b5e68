"""Homework from the classroom's lessons: a roster, a sheet for each student, the key, and the marks."""
