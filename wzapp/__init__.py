"""What people touch: the command line, figures, the report and the classroom."""
