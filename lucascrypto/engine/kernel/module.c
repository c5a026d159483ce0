/* The Python face of the kernel; engine/_native.py is its only caller. Numbers cross as
 * little-endian bytes. Sizes are checked here, so no call can reach outside its buffers. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <time.h>

#include "vector.h"

typedef struct {
    job job; /* first, so that a job* is a call* */
    PyThreadState *thread;
    PyObject *result;
    double next_poll; /* for signals, in seconds */
} call;

/* Every ladder takes (modulus, state, index, bits, flags) first. */
typedef struct {
    PyObject *modulus, *state, *index;
    long bits;
    int flags;
} arguments;
#define COMMON "SSSli"
#define ADDRESSES(a) &a.modulus, &a.state, &a.index, &a.bits, &a.flags

enum { ODD = 1, BOUNDED = 2, MONTGOMERY = ODD | BOUNDED };

static bool require(bool condition, const char *what) {
    if (!condition) PyErr_Format(PyExc_ValueError, "kernel: %s", what);
    return condition;
}

/* Taking the GIL can mean a 5 ms wait behind a busy thread, so the clock rations it. */
static bool signal_raised(job *j) {
    call *c = (call *)j;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const double seconds = (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
    if (seconds < c->next_poll) return false;
    c->next_poll = seconds + 0.05;

    PyEval_RestoreThread(c->thread);
    bool raised = PyErr_CheckSignals() < 0;
    c->thread = PyEval_SaveThread();
    return raised;
}

/* Checks the common arguments. `count` is the numbers the state must hold, or 0 for any. */
static bool prepare(call *c, const arguments *a, int needs, long count) {
    const Py_ssize_t size = PyBytes_GET_SIZE(a->modulus), state_size = PyBytes_GET_SIZE(a->state);
    const limb *m = (const limb *)PyBytes_AS_STRING(a->modulus);
    const long n = size / 8;

    if (!(require(mpn.tdiv_qr, "bind() has not been called") &&
          require(size % 8 == 0 && n > 0 && m[n - 1] > (n == 1), "bad modulus") &&
          require(!(needs & ODD) || m[0] & 1, "the modulus must be odd") &&
          require(!(needs & BOUNDED) || n <= MAX_LIMBS, "the modulus is too long") &&
          require(state_size > 0 && state_size % size == 0, "bad state") &&
          require(!count || state_size == count * size, "wrong number of values") &&
          require(a->bits >= 0 && a->bits <= 8 * PyBytes_GET_SIZE(a->index), "bad index") &&
          require(!(a->flags & ~(FIELD_SECRET | vector_features())), "this CPU lacks the code")))
        return false;
    c->next_poll = 0;
    c->job = (job){
        .modulus = m,
        .modulus_bits = 64 * n - __builtin_clzl(m[n - 1]),
        .count = state_size / size,
        .index = (const uint8_t *)PyBytes_AS_STRING(a->index),
        .bits = a->bits,
        .flags = a->flags,
        .should_stop = signal_raised,
    };
    return true;
}

/* Copies the state into what will be the result. */
static bool copy_state(call *c, const arguments *a) {
    c->result = PyBytes_FromStringAndSize(PyBytes_AS_STRING(a->state), PyBytes_GET_SIZE(a->state));
    if (!c->result) return false;
    c->job.state = (limb *)PyBytes_AS_STRING(c->result);
    return true;
}

static bool begin(call *c, const arguments *a) {
    if (!copy_state(c, a)) return false;
    c->thread = PyEval_SaveThread();
    return true;
}

static PyObject *end(call *c, outcome how) {
    PyEval_RestoreThread(c->thread);
    if (how == DONE) return c->result;
    Py_DECREF(c->result);
    return how == NO_MEMORY ? PyErr_NoMemory() : NULL;
}

/* A ladder that takes only the common arguments. */
#define LADDER(name, needs, count, least_bits)                                            \
    static PyObject *py_##name(PyObject *Py_UNUSED(self), PyObject *args) {               \
        arguments a;                                                                      \
        call c;                                                                           \
        bool ready = PyArg_ParseTuple(args, COMMON, ADDRESSES(a)) &&                      \
                     prepare(&c, &a, needs, count) &&                                     \
                     require(a.bits >= least_bits, "bad index") && begin(&c, &a);         \
        return ready ? end(&c, ladder_##name(&c.job)) : NULL;                             \
    }
LADDER(power_of_two, MONTGOMERY, 1, 0)
LADDER(lucas, MONTGOMERY, 3, 0)
LADDER(xtr, MONTGOMERY, 6, 1)
LADDER(gh, MONTGOMERY, 6, 1)
LADDER(polynomial, BOUNDED, 0, 0)

static PyObject *py_lucas_twins(PyObject *Py_UNUSED(self), PyObject *args) {
    arguments a, b;
    call c, d;
    if (!PyArg_ParseTuple(args, COMMON COMMON, ADDRESSES(a), ADDRESSES(b)) ||
        !prepare(&c, &a, MONTGOMERY, 3) || !prepare(&d, &b, MONTGOMERY, 3) ||
        !require(a.bits == b.bits && a.flags == b.flags, "unequal twins") || !copy_state(&d, &b))
        return NULL;

    PyObject *first = NULL;
    if (begin(&c, &a)) {
        d.thread = c.thread;
        first = end(&c, ladder_lucas_twins(&c.job, &d.job));
    }
    return Py_BuildValue("NN", first, d.result); /* with first NULL, frees the other and fails */
}

static PyObject *py_bilinear(PyObject *Py_UNUSED(self), PyObject *args) {
    arguments a;
    call c;
    PyObject *matrices;
    if (!PyArg_ParseTuple(args, COMMON "S", ADDRESSES(a), &matrices) ||
        !prepare(&c, &a, MONTGOMERY, 0) || !require(c.job.count < 1 << 16, "bad state"))
        return NULL;

    const Py_ssize_t size = PyBytes_GET_SIZE(matrices), one = 8 * c.job.count * c.job.count;
    const int64_t *weights = (const int64_t *)PyBytes_AS_STRING(matrices);
    if (!require(size == 2 * one || size == 4 * one, "bad matrices") || !begin(&c, &a)) return NULL;
    return end(&c, ladder_bilinear(&c.job, weights, size == 2 * one));
}

static PyObject *py_squarings(PyObject *Py_UNUSED(self), PyObject *args) {
    arguments a;
    call c;
    chain form;
    if (!PyArg_ParseTuple(args, COMMON "klikl", ADDRESSES(a), &form.k, &form.n, &form.sign,
                          &form.offset, &form.steps) ||
        !prepare(&c, &a, ODD, 1))
        return NULL;

    const long k_bits = c.job.modulus_bits - form.n;
    if (!require(form.k && form.n > 0 && k_bits >= 0 && k_bits <= 64, "bad form") ||
        !require(!((form.k | form.offset) >> 63), "k or the offset is too large") || !begin(&c, &a))
        return NULL;
    return end(&c, ladder_squarings(&c.job, &form));
}

static PyObject *py_word_is_prime(PyObject *Py_UNUSED(self), PyObject *number) {
    limb n = PyLong_AsUnsignedLong(number);
    if (n == (limb)-1 && PyErr_Occurred()) return NULL;
    return PyBool_FromLong(word_is_prime(n));
}

static PyObject *py_features(PyObject *Py_UNUSED(self), PyObject *Py_UNUSED(nothing)) {
    return PyLong_FromLong(vector_features());
}

static PyObject *py_bind(PyObject *Py_UNUSED(self), PyObject *path) {
    const char *name = PyBytes_AsString(path);
    if (!name) return NULL;
    const char *problem = mpn_bind(name);
    if (!problem) Py_RETURN_NONE;
    mpn = (struct mpn_table){0};
    PyErr_SetString(PyExc_ImportError, problem);
    return NULL;
}

static PyMethodDef methods[] = {
    {"bind", py_bind, METH_O, NULL},
    {"bilinear", py_bilinear, METH_VARARGS, NULL},
    {"features", py_features, METH_NOARGS, NULL},
    {"gh", py_gh, METH_VARARGS, NULL},
    {"lucas", py_lucas, METH_VARARGS, NULL},
    {"lucas_twins", py_lucas_twins, METH_VARARGS, NULL},
    {"polynomial", py_polynomial, METH_VARARGS, NULL},
    {"power_of_two", py_power_of_two, METH_VARARGS, NULL},
    {"squarings", py_squarings, METH_VARARGS, NULL},
    {"word_is_prime", py_word_is_prime, METH_O, NULL},
    {"xtr", py_xtr, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef module = {
    PyModuleDef_HEAD_INIT, .m_name = "_kernel", .m_size = -1, .m_methods = methods};

PyMODINIT_FUNC PyInit__kernel(void) { return PyModule_Create(&module); }
