"""Joining git: the config that `--setup` writes, and the answers when git calls us."""
