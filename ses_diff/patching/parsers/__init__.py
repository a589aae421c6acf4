"""Turns the text of a patch, as any tool or mailer wrote it, into a patch for each file."""
