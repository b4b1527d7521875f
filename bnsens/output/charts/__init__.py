"""Charts of the answers to a question. Only those modules that draw import Matplotlib."""
