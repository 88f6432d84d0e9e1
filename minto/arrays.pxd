ctypedef double[::1] Floats
ctypedef int[::1] Ints
ctypedef signed char[::1] Codes
ctypedef unsigned char[::1] Flags
ctypedef Py_ssize_t Int
ctypedef bint Bool
