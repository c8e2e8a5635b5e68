"""`make wheel`: a wheel that carries its kernels, compiled for any processor of this platform."""
