"""One walk of the tree, and its arithmetics: points, intervals, Taylor models, normal forms and arrays."""
