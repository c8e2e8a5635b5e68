"""A scenario as arrays for compiled code, and the travel times and prices that every engine shares."""
