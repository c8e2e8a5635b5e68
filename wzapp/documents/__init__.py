"""What is passed on as a file: the report, the contractor's sheet and their templates."""
