/* The kernel's loops. None of them touches Python.
 *
 * Each works in place on `state`: plain numbers below the modulus, as long as it in limbs,
 * end to end. Each reads the low `bits` bits of its index from the top down, leading zeros too. */
#ifndef LC_LADDERS_H
#define LC_LADDERS_H

#include "field.h"

typedef enum { DONE, INTERRUPTED, NO_MEMORY } outcome;

typedef struct job {
    const limb *modulus;
    long modulus_bits;
    limb *state;
    long count; /* numbers in the state */
    const uint8_t *index;
    long bits;
    int flags;                         /* for field_init */
    bool (*should_stop)(struct job *); /* asked every few milliseconds */
    long work;                         /* limb products since it was last asked */
} job;

static inline long job_limbs(const job *j) { return (j->modulus_bits + 63) / 64; }

static inline limb job_bit(const job *j, long i) { return j->index[i / 8] >> (i % 8) & 1; }

/* Records that a step took `products` full products, and says whether to give up. */
static inline bool job_interrupted(job *j, long products) {
    long size = job_limbs(j) + 4; /* the 4 stands for the overhead of a call */
    if ((j->work += products * size * size) < 1 << 24) return false;
    j->work = 0;
    return j->should_stop(j);
}

/* powers.c. (x) becomes (x^(2^bits) * 2^index). Odd modulus; the index leaks. */
outcome ladder_power_of_two(job *);

/* traces.c. Odd modulus. With FIELD_SECRET no branch or address depends on the index, the
 * state or the modulus; without it the index leaks.
 *   ladder_lucas  (V_j, V_{j+1}, P) becomes (V_k, V_{k+1}, P), k = j*2^bits + index, Q = 1.
 *   ladder_lucas_twins   two of those at once, with the same `bits` and `flags`.
 *   ladder_xtr, ladder_gh   (c_0, c_1, c_2), each a pair, comes back with c_index first and
 *                 the rest spoiled. Needs bits >= 1. */
outcome ladder_lucas(job *);
outcome ladder_lucas_twins(job *, job *);
outcome ladder_xtr(job *);
outcome ladder_gh(job *);

/* bilinear.c. For each bit b, p[i] becomes (L_b p)[i] * (R_b p)[i]. `matrices` holds
 * L_0, R_0, L_1, R_1, row by row, each of side `count`, or only L_0, L_1 if `squares`, when
 * R = L. Rows obey the bound of combine_op. Odd modulus; the index leaks. */
outcome ladder_bilinear(job *, const int64_t *matrices, bool squares);

/* polynomial.c. The n = count coefficients t of x^n = t[0] + t[1]*x + ... become those of
 * x^index. Any modulus above 1; the index leaks. */
outcome ladder_polynomial(job *);

/* special.c. (x*2^n) goes through x -> x^2 - offset, `steps` times, where the modulus is
 * k*2^n + sign and above `offset`. k and `offset` are below 2^63. It has no index and no limit
 * on size. */
typedef struct {
    limb k;
    long n;
    int sign;
    limb offset;
    long steps;
} chain;
outcome ladder_squarings(job *, const chain *);

/* word.c. Exact. */
bool word_is_prime(limb n);

#endif
