"""What the compiled solvers share: the kernel decorators, the instance as arrays, and compiled EDSSC."""
