"""GNU diff's older formats, byte for byte: normal, context, ed, RCS, and the merged file of -D."""
