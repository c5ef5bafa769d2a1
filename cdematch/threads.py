"""The environment that keeps NumPy to one thread. Our matrices are so small that more only cost time."""

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
