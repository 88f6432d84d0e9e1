from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Codes, Floats, Int, Ints

# The C twins of foreign_calls.py.

cdef inline double get_double(Int function, Int model, int k) noexcept:
    return (<double (*)(void *, int) noexcept> function)(<void *> model, k)

cdef inline int get_int(Int function, Int model, int k) noexcept:
    return (<int (*)(void *, int) noexcept> function)(<void *> model, k)

cdef inline Int get_address(Int function, Int model) noexcept:
    return <Int> (<void *(*)(void *) noexcept> function)(<void *> model)

cdef inline void set_int(Int function, Int model, int k, int value) noexcept:
    (<void (*)(void *, int, int) noexcept> function)(<void *> model, k, value)

cdef inline void set_double(Int function, Int model, int k, double value) noexcept:
    (<void (*)(void *, int, double) noexcept> function)(<void *> model, k, value)

cdef inline void set_pair(Int function, Int model, int k, double lower, double upper) noexcept:
    (<void (*)(void *, int, double, double) noexcept> function)(<void *> model, k, lower, upper)

cdef inline void set_typed_pair(Int function, Int model, int k, int kind, double lower, double upper) noexcept:
    (<void (*)(void *, int, int, double, double) noexcept> function)(<void *> model, k, kind, lower, upper)

cdef inline void set_vector(Int function, Int model, int k, int length, Int index, Int value) noexcept:
    (<void (*)(void *, int, int, int *, double *) noexcept> function)(
        <void *> model, k, length, <int *> index, <double *> value
    )

cdef inline Int data_address(object array) except -1:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    cdef Int address = <Int> view.buf
    PyBuffer_Release(&view)
    return address

cdef inline double double_at(Int address, Int k) noexcept:
    return (<double *> address)[k]

cdef inline void put_double(Int address, Int k, double value) noexcept:
    (<double *> address)[k] = value

cdef inline unsigned char byte_at(Int address, Int k) noexcept:
    return (<unsigned char *> address)[k]

cdef inline void put_byte(Int address, Int k, unsigned char value) noexcept:
    (<unsigned char *> address)[k] = value

cpdef int bound_kind(double lower, double upper) noexcept
