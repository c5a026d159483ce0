/* The x86-64 vector code. A function here may be called only if vector_features() has its flag.
 *
 * Each range of sizes is where the code beats the next best: tests/benchmarks/crossovers.py. */
#ifndef LC_VECTOR_H
#define LC_VECTOR_H

#include "ladders.h"

#ifdef __x86_64__
#define AVX2 __attribute__((target("avx2,bmi2")))
#define IFMA __attribute__((target("avx2,bmi2,avx512f,avx512bw,avx512vl,avx512vbmi,avx512ifma")))

static inline int vector_features(void) {
#define HAS __builtin_cpu_supports
    if (!(HAS("avx2") && HAS("bmi2"))) return 0;
    bool ifma = HAS("avx512bw") && HAS("avx512vl") && HAS("avx512vbmi") && HAS("avx512ifma");
    return FIELD_AVX2 | (ifma ? FIELD_IFMA : 0);
}

/* avx2.c and ifma.c spread one number across the lanes.
 * Each of these replaces a field's products, and returns the number of bits in its R. */
enum { AVX2_MIN_BITS = 1153, AVX2_MAX_BITS = 3472, IFMA_MIN_BITS = 321 };
long avx2_use(field *, long bits);
long ifma_use(field *, long bits);

/* t = x^2 in 2n limbs. */
enum { AVX2_SQUARE_LIMBS = 108, IFMA_SQUARE_LIMBS = 360 }; /* the most that n may be */
void avx2_square(limb *t, const limb *x, long n);
void ifma_square(limb *t, const limb *x, long n);

/* lanes.h gives each lane a number of its own. These are the trace ladders of ladders.h. */
enum { LANES_MIN_BITS = 257, LANES_MAX_BITS = 3472 };
outcome avx2_lucas_twins(job *, job *);
outcome ifma_lucas_twins(job *, job *);
outcome avx2_cubic(job *, bool xtr);
outcome ifma_cubic(job *, bool xtr);

/* These limits are not only for speed: an AVX2 column holds 255 products of 28-bit digits. */
_Static_assert(2 * (AVX2_MAX_BITS / 28 + 1) <= 255 && 2 * (LANES_MAX_BITS / 28 + 1) <= 255, "");
_Static_assert(64 * AVX2_SQUARE_LIMBS / 28 + 1 <= 255, "");
#else
static inline int vector_features(void) { return 0; }
#endif

#endif
