"""What writes the generated parts of the manual: the reference, the examples' output and the pictures."""
