"""git's listings, such as `--name-status` and `--check`, in the form that scripts parse."""
