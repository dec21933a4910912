"""What compiled code needs, whichever layer it is in."""
