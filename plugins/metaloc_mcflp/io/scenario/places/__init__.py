"""Where the areas and the sites lie, and the outlines of the areas."""
