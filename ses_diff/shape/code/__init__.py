"""Shapes changes between a language's tokens, for `-g code` and `--ignore-layout`."""
