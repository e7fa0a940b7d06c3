"""What is refused before an integration: limits in which it diverges, and peaks that are too narrow."""
