"""What the compiled solvers share: the instance as arrays, compiled EDSSC, random numbers and parts of searches."""
