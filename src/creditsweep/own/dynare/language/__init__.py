"""Reading Dynare's language, with its macros and a little MATLAB, into a `Source`."""
