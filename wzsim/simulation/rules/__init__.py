"""The road, and the rules of driving and of choosing a route, which both engines follow."""
