"""What every search shares: the problem, the price of a closure, and the cost of a schedule."""
