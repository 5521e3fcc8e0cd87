"""From bytes to text and numbers, and back: what formats and tables have in common."""
