"""From what a reader found to a network: the rules that all formats share."""
