"""A comparison that another program has made, read from its diff. The hunks are never worked out again."""
