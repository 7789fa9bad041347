"""The part of Python in which a claim can be proved: read from its source, and run again in a closed world."""
