/* Repeated squaring modulo N = k*2^n + sign, reduced by shifting and adding.
 *
 * x is held as x*2^n, so each square must be divided by 2^n. Since k*2^n = -sign, that takes
 * high*2^n + low to high - sign*k*low. What is left above bit n is two limbs long: write it as
 * q*k + r, and the whole is r*2^n + (the bits below) - sign*q, within a few N of [0, N). */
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

/* x = (t/2^n - offset*2^n) mod N, spoiling t. Each has four more limbs, which in t are zero. */
static void fold(limb *x, limb *t, const limb *N, long size, const chain *c) {
    const long whole = c->n / 64;
    const unsigned part = c->n % 64;
    const limb mask = ((limb)1 << part) - 1;

    part ? (void)mpn.rshift(x, t + whole, whole + 4, part) : limbs_copy(x, t + whole, whole + 4);
    t[whole] &= mask;
    wide above = (wide)x[whole + 2] << 64 | x[whole + 1];
    /* For Mersenne numbers add_n does the same as addmul_1, in less time. */
    if (c->sign > 0) above -= mpn.submul_1(x, t, whole + 1, c->k);
    else above += c->k == 1 ? mpn.add_n(x, x, t, whole + 1) : mpn.addmul_1(x, t, whole + 1, c->k);

    const __int128 top = (__int128)((above << (64 - part)) + (x[whole] >> part) - c->offset);
    const __int128 q = (top < 0 ? top - (c->k - 1) : top) / c->k; /* rounded down */
    const wide rest = (wide)(top - q * c->k) << part | (x[whole] & mask);
    x[whole] = (limb)rest, x[whole + 1] = (limb)(rest >> 64);

    const __int128 change = -c->sign * q;
    if (change < 0) {
        limb borrow = mpn.sub_1(x, x, size, (limb)-change);
        while (borrow) borrow -= mpn.add_n(x, x, N, size);
    } else {
        limb carry = mpn.add_1(x, x, size, (limb)change);
        while (carry || mpn.cmp(x, N, size) >= 0) carry -= mpn.sub_n(x, x, N, size);
    }
}

outcome ladder_squarings(job *j, const chain *c) {
    const long size = job_limbs(j);
    limb *x = calloc((size_t)(7 * size + 8), sizeof(limb));
    if (!x) return NO_MEMORY;
    limb *t = x + size + 4, *spare = t + 2 * size + 4;
    limbs_copy(x, j->state, size);

    const squarer s = choose_squarer(j->flags, size);
    long left = c->steps;
    for (; left > 0 && !job_interrupted(j, 1); left--) {
        square(&s, t, x, size, spare);
        fold(x, t, j->modulus, size, c);
    }
    limbs_copy(j->state, x, size);
    free(x);
    return left > 0 ? INTERRUPTED : DONE;
}
