"""The command line: each option's declaration, and how click parses and completes them."""
