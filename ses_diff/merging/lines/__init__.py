"""The merge by line, and a line diff that aligns as git's does, so that a clean result is git's own."""
