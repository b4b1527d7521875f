"""Reading and writing files. A module for a format is imported only when it is met.

The modules here choose a format. `readers` use `syntax` to take the text apart, and `building` to
make a network of it.
"""
