"""From bytes to text, tokens, numbers and trees. Nothing here knows what a network is."""
