"""This is a supernodal, multifrontal Cholesky factorisation, on METIS's ordering and LAPACK."""
