/* Repeated squaring modulo N = k*2^n + sign, reduced by shifting and adding.
 *
 * Write the square as (q*k + r)*2^n + low. Since k*2^n = -sign, it is r*2^n + low - sign*q,
 * which is at most one N away from [0, N). The only division is by the single limb k. */
#include <stdlib.h>

#include "ladders.h"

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
    limb *x = j->state, *t = calloc((size_t)(4 * size + 2), sizeof(limb));
    if (!t) return NO_MEMORY;
    limb *q = t + 2 * size + 2;

    long left = c->steps;
    for (; left > 0 && !job_interrupted(j, 1); left--) {
        mpn.sqr(t, x, size);
        fold(x, t, q, j->modulus, size, c);
        if (mpn.sub_1(x, x, size, c->offset)) mpn.add_n(x, x, j->modulus, size);
    }
    free(t);
    return left > 0 ? INTERRUPTED : DONE;
}
