/* Repeated squaring modulo N = k*2^n + sign, reduced by shifting and adding.
 *
 * Write the square as (q*k + r)*2^n + low. Since k*2^n = -sign, it is r*2^n + low - sign*q,
 * which is at most one N away from [0, N). The only division is by the single limb k. */
#include <stdlib.h>

#include "vector.h"

typedef struct {
    void (*square)(limb *t, const limb *x, long n);
    long most; /* limbs that it takes */
} squarer;

#ifdef __x86_64__
#include <cpuid.h>

/* AMD's family 19h runs a 512-bit product as two halves, so GMP overtakes IFMA sooner there. */
static bool is_zen4(void) {
    unsigned signature, unused;
    return __get_cpuid(1, &signature, &unused, &unused, &unused) &&
           (signature & 0xff00f00) == 0xa00f00;
}
#endif

/* Outside these sizes GMP is faster: tests/benchmarks/crossovers.py. */
static squarer choose_squarer(int flags, long n) {
#ifdef __x86_64__
    if (flags & FIELD_IFMA && n >= 24 && (n <= 1024 || (n <= 4096 && !is_zen4())))
        return (squarer){ifma_square, IFMA_SQUARE_LIMBS};
    if (flags & FIELD_AVX2 && n >= 48 && n <= 432)
        return (squarer){avx2_square, AVX2_SQUARE_LIMBS};
#endif
    return (void)flags, (squarer){mpn.sqr, n};
}

/* t = x^2 by Karatsuba's method, with 2 * low * high = low^2 + high^2 - (low - high)^2.
 * `spare` has room for 4n limbs. */
static void square(const squarer *s, limb *t, const limb *x, long n, limb *spare) {
    if (n <= s->most) return s->square(t, x, n);
    const long high = n / 2, low = n - high;

    limb *gap = t, *cross = spare;
    gap[low - 1] = 0, limbs_copy(gap, x + low, high);
    mpn.cmp(x, gap, low) < 0 ? mpn.sub_n(gap, gap, x, low) : mpn.sub_n(gap, x, gap, low);
    square(s, cross, gap, low, spare + 2 * low);
    square(s, t, x, low, spare + 2 * low);
    square(s, t + 2 * low, x + low, high, spare + 2 * low);

    const limb borrow = mpn.sub_n(cross, t, cross, 2 * low);
    cross[2 * low] = mpn.add(cross, cross, 2 * low, t + 2 * low, 2 * high) - borrow;
    mpn.add(t + low, t + low, 2 * n - low, cross, 2 * low + 1);
}

/* x = t mod N, where t has 2*size limbs and room for two more. Spoils t and q. */
static void fold(limb *x, limb *t, limb *q, const limb *N, long size, const chain *c) {
    const long whole = c->n / 64, high_size = 2 * size - whole;
    const unsigned part = c->n % 64;

    part ? (void)mpn.rshift(q, t + whole, high_size, part) : limbs_copy(q, t + whole, high_size);
    limb r = c->k == 1 ? 0 : mpn.divrem_1(q, 0, q, high_size, c->k);
    wide top = (wide)r << part | (t[whole] & (((limb)1 << part) - 1));
    t[whole] = (limb)top, t[whole + 1] = (limb)(top >> 64);

    /* N = 2^n - 1 with n a multiple of 64 is the one case of size == whole; then top is 0. */
    if (c->sign > 0) {
        if (mpn.sub_n(x, t, q, size)) mpn.add_n(x, x, N, size);
    } else if (mpn.add_n(x, t, q, size) || mpn.cmp(x, N, size) >= 0) {
        mpn.sub_n(x, x, N, size);
    }
}

outcome ladder_squarings(job *j, const chain *c) {
    const long size = job_limbs(j);
    limb *x = j->state, *t = calloc((size_t)(6 * size + 2), sizeof(limb));
    if (!t) return NO_MEMORY;
    limb *q = t + 2 * size + 2;

    const squarer s = choose_squarer(j->flags, size);
    long left = c->steps;
    for (; left > 0 && !job_interrupted(j, 1); left--) {
        square(&s, t, x, size, q);
        fold(x, t, q, j->modulus, size, c);
        if (mpn.sub_1(x, x, size, c->offset)) mpn.add_n(x, x, j->modulus, size);
    }
    free(t);
    return left > 0 ? INTERRUPTED : DONE;
}
