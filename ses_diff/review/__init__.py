"""The full-screen review. Only this folder imports Textual."""
