"""The geometry's steps in the working. Equation numbers are those of docs/methods.md."""
