"""The exit statuses that the commands share."""

SAME = 0
DIFFERENT = 1
ERROR = 2
INTERRUPTED = 130  # As a shell reports SIGINT.
CLOSED_PIPE = 141  # As a shell reports SIGPIPE.
