"""JSON by value: reads a document, finds the edits between two, and carries edits out."""
