"""The three-way merge. `three_way.merge_bytes` drives it: by line as git does, then by token in conflicts."""
