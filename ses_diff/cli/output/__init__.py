"""Where output goes: files, pipes, the pager, and what the terminal can show."""
