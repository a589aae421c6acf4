"""Reports on a whole change, for CI and other programs: Markdown, GitHub, GitLab, JUnit and JSON."""
