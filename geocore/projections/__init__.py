"""Map projections. Each has `forward` and `inverse`, and kernels that chains call."""
