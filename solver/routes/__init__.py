"""The working solution: a route that can be edited, and the cost of its legs."""
