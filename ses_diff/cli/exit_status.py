"""The exit statuses that the commands share."""

SAME = 0
DIFFERENT = 1
ERROR = 2
DRIVER_CONFLICTS = 3  # Of `ses-merge --driver`. A Python that cannot start exits 1, and leaves no markers.
INTERRUPTED = 130  # As a shell reports SIGINT.
CLOSED_PIPE = 141  # As a shell reports SIGPIPE.
