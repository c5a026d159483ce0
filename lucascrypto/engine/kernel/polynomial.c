/* x^k modulo a polynomial, by schoolbook squaring. It serves what Montgomery's form cannot:
 * even moduli, and coefficients as long as the modulus. Products pile up in sums of 2n+1
 * limbs, and each sum is divided once. */
#include <stdlib.h>

#include "ladders.h"

/* sum += a[0]*b[0] + a[1]*b[-1] + a[2]*b[-2] + ..., `terms` of them, each number n limbs long */
INLINE void add_products(limb *sum, const limb *a, const limb *b, long terms, long n) {
    if (n == 1) {
        wide low = (wide)sum[1] << 64 | sum[0];
        limb top = sum[2];
        for (long i = 0; i < terms; i++)
            top += __builtin_add_overflow(low, (wide)a[i] * b[-i], &low);
        sum[0] = (limb)low, sum[1] = (limb)(low >> 64), sum[2] = top;
        return;
    }
    limb product[2 * MAX_LIMBS];
    for (long i = 0; i < terms; i++) {
        mpn.mul_n(product, a + i * n, b - i * n, n);
        sum[2 * n] += mpn.add_n(sum, sum, product, 2 * n);
    }
}

INLINE void reduce(limb *r, const limb *sum, const limb *m, long n) {
    if (n == 1) {
        wide high = (wide)sum[2] << 64 | sum[1];
        if (high >= *m) high %= *m;
        *r = (limb)((high << 64 | sum[0]) % *m);
        return;
    }
    limb quotient[MAX_LIMBS + 2];
    mpn.tdiv_qr(quotient, r, 0, sum, 2 * n + 1, m, n);
}

/* next = r^2 * x^bit, from its top coefficient down. What stands at degree order+i is part
 * of the quotient, and comes back lower down as next[order+i] * x^i * (t[0] + t[1]*x + ...). */
INLINE void step(const job *j, limb *next, const limb *r, long bit, long n) {
    const long order = j->count, top = 2 * order - 2 + bit;
    limb sum[2 * MAX_LIMBS + 1];

    for (long degree = top; degree >= 0; degree--) {
        limbs_zero(sum, 2 * n + 1);
        long d = degree - bit, first = d < order ? 0 : d - order + 1;
        if (d >= 0) {
            add_products(sum, r + first * n, r + (d - first) * n, (d + 1) / 2 - first, n);
            for (long i = 2 * n; i > 0; i--) sum[i] = sum[i] << 1 | sum[i - 1] >> 63;
            sum[0] <<= 1;
            if (d % 2 == 0) add_products(sum, r + d / 2 * n, r + d / 2 * n, 1, n);
        }
        first = degree < order ? 0 : degree - order + 1;
        long last = degree < top - order ? degree : top - order;
        add_products(sum, next + (order + first) * n, j->state + (degree - first) * n,
                     last - first + 1, n);
        reduce(next + degree * n, sum, j->modulus, n);
    }
}

outcome ladder_polynomial(job *j) {
    const long n = job_limbs(j), size = j->count * n;
    limb *r = calloc((size_t)(3 * size), sizeof(limb));
    if (!r) return NO_MEMORY;
    limb *next = r + size;

    r[0] = 1;
    long i = j->bits - 1;
    for (; i >= 0 && !job_interrupted(j, j->count * j->count); i--) {
        long bit = (long)job_bit(j, i);
        n == 1 ? step(j, next, r, bit, 1) : step(j, next, r, bit, n);
        limbs_copy(r, next, size);
    }
    limbs_copy(j->state, r, size);
    free(r);
    return i < 0 ? DONE : INTERRUPTED;
}
