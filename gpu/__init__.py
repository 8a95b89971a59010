"""The numba-CUDA kernels and what launches them."""
