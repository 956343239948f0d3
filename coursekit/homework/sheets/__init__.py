"""The checks for each homework, one module for each. They contain the answers."""
