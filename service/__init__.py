"""The engine and all that surrounds it: journal, publishers, web and command line."""
