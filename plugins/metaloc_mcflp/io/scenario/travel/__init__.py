"""Travel tables, as a list of pairs or as a matrix, and the attraction that follows from distance."""
