"""A package for each kind of work, and in it a module or package for each feature, with an `install(studio)`."""
