"""Methods that split the points into k clusters at once."""
