/* The trace ladders of traces.c, on four numbers at once: one in each lane of a vector.
 *
 * Nothing moves between lanes during a product, so none of the work is wasted. Numbers are in
 * Montgomery form but not fully reduced; R leaves room for that. No branch or address depends
 * on a value, the index or the modulus.
 *
 * This is a template. The file that includes it defines DIGIT_BITS before it, and after it
 * `accumulate` and `low_product`. */
#include <immintrin.h>

#define DIGIT (((limb)1 << DIGIT_BITS) - 1)
#define LANES(x, a, b, c, d) ((vector){(x)[a], (x)[b], (x)[c], (x)[d]})

typedef limb vector __attribute__((vector_size(32)));
typedef vector quad[(LANES_MAX_BITS + 8) / DIGIT_BITS + 2]; /* four numbers, digit by digit */

typedef struct {
    vector here, above; /* what products add to their own column, and to the next */
} column;

AVX2 INLINE void accumulate(column *, vector a, vector b);
AVX2 INLINE vector low_product(vector a, vector b); /* a*b mod 2^DIGIT_BITS */

typedef struct {
    long n; /* digits; R = 2^(DIGIT_BITS * n) */
    vector m_inverse;
    quad m, one;
} lanes;

/* Returns one digit of a sum that may have negative terms, but is not negative as a whole.
 * The carry starts at NO_CARRY: an offset that keeps it positive, as AVX2's shifts need. */
#define NO_CARRY ((vector){256, 256, 256, 256})
AVX2 INLINE vector settle(vector x, vector *carry) {
    x += NO_CARRY * DIGIT + *carry;
    *carry = x >> DIGIT_BITS;
    return x & DIGIT;
}

AVX2 INLINE vector choose(vector mask, vector if_set, vector if_clear) {
    return if_clear ^ ((if_set ^ if_clear) & mask);
}

/* sum = (sum + a*b + q*m) / 2^(DIGIT_BITS * count), where a and q have `count` digits. */
AVX2 INLINE void add_rows(const lanes *l, vector *sum, const vector *digits, const vector *b,
                            long count) {
    const vector *m = l->m, *end = b + l->n;
    vector a[4], q[4];
    column c = {0};

    EACH(j, 0, count) {
        OPAQUE(b), OPAQUE(m);
        a[j] = digits[j];
        const vector from_below = c.above;
        c = (column){sum[j], {0}};
        EACH(s, 0, j + 1) accumulate(&c, a[s], b[j - s]);
        EACH(s, 0, j) accumulate(&c, q[s], m[j - s]);
        c.here += from_below;
        accumulate(&c, q[j] = low_product(c.here, l->m_inverse), m[0]);
        c.above += c.here >> DIGIT_BITS;
    }
    sum[count] += c.above, c.above = (vector){0};
    for (b += count, m += count; b < end; b++, m++, sum++) {
        OPAQUE(b), OPAQUE(m), OPAQUE(sum);
        const vector from_below = c.above;
        c = (column){sum[count], {0}};
        EACH(s, 0, count) accumulate(&c, a[s], b[-s]), accumulate(&c, q[s], m[-s]);
        *sum = c.here + from_below;
    }
    EACH(j, 0, count) {
        OPAQUE(b), OPAQUE(m);
        const vector from_below = c.above;
        c = (column){0};
        EACH(s, j + 1, count) accumulate(&c, a[s], b[j - s]), accumulate(&c, q[s], m[j - s]);
        sum[j] = c.here + from_below;
    }
}

/* r = a*b/R, which is below 2m if a*b is below R*m. Its digits have still to be settled. */
AVX2 static void mul(const lanes *l, vector *r, const vector *a, const vector *b) {
    memset(r, 0, (size_t)l->n * sizeof(vector));
    long i = 0;
    for (; i + 4 <= l->n; i += 4) add_rows(l, r, a + i, b, 4);
    if (l->n & 2) add_rows(l, r, a + i, b, 2), i += 2;
    if (l->n & 1) add_rows(l, r, a + i, b, 1);
}

AVX2 static void put(const lanes *l, vector *to, int lane, const limb *x, long limbs) {
    for (long i = 0, bit = 0; i < l->n; i++, bit += DIGIT_BITS) {
        const long k = bit / 64;
        const wide window = (k < limbs ? x[k] : 0) | (wide)(k + 1 < limbs ? x[k + 1] : 0) << 64;
        to[i][lane] = (limb)(window >> bit % 64) & DIGIT;
    }
}

/* Sets up lanes `first` to `last` for a job's modulus, and takes its state to Montgomery form. */
AVX2 static void enter(lanes *l, int first, int last, field *f, job *j, long count) {
    element scale, one;
    field_init(f, j->modulus, j->modulus_bits, j->flags);
    field_power_of_two(f, scale, DIGIT_BITS * l->n);
    for (long i = 0; i < count; i++) f->op.mul(f, j->state + i * f->n, j->state + i * f->n, scale);
    limbs_copy(one, scale, f->n), field_leave(f, one, 1);

    for (int lane = first; lane <= last; lane++) {
        l->m_inverse[lane] = f->m_inverse & DIGIT;
        put(l, l->m, lane, f->m, f->n), put(l, l->one, lane, one, f->n);
    }
}

/* Takes two lanes of x out of Montgomery form, to the start of a job's state. */
AVX2 static void leave(const lanes *l, const vector *x, int first, const field *f, job *j) {
    quad unit = {{1, 1, 1, 1}}, plain;
    mul(l, plain, x, unit); /* at most m */

    vector carry = NO_CARRY;
    for (long i = 0; i < l->n; i++) plain[i] = settle(plain[i], &carry);
    for (int k = 0; k < 2; k++) {
        limb result[LANES_MAX_BITS / 64 + 4] = {0}, *r = j->state + k * f->n;
        for (long i = 0, bit = 0; i < l->n; i++, bit += DIGIT_BITS) {
            const wide window = (wide)plain[i][first + k] << bit % 64;
            result[bit / 64] |= (limb)window, result[bit / 64 + 1] |= (limb)(window >> 64);
        }
        limbs_copy(r, result, f->n), field_trim(f, r, 0);
    }
}

/* The digits for R >= 2^room * m */
INLINE long digits_for(long bits, long room) { return (bits + room + DIGIT_BITS - 1) / DIGIT_BITS; }

/* v = (low, high) for each job, below 4m. */
AVX2 INLINE outcome lucas_twins(job *j, job *k) {
    const long bits = j->modulus_bits > k->modulus_bits ? j->modulus_bits : k->modulus_bits;
    lanes l = {.n = digits_for(bits, 4)};
    field f, g;
    quad v, offset = {0}, left, product;

    enter(&l, 0, 1, &f, j, 3), enter(&l, 2, 3, &g, k, 3);
    for (int i = 0; i < 2; i++) {
        put(&l, product, i, j->state + i * f.n, f.n);
        put(&l, product, 2 + i, k->state + i * g.n, g.n);
    }
    put(&l, offset, 1, j->state + 2 * f.n, f.n), put(&l, offset, 3, k->state + 2 * g.n, g.n);
    for (long i = 0; i < l.n; i++) { /* 2m - (2, P), which every step adds to its products */
        offset[i] = 2 * l.m[i] - offset[i] - (2 * l.one[i] & (vector){-1, 0, -1, 0});
        product[i] -= offset[i];
    }

    vector swapped = {0};
    for (long step = j->bits - 1;; step--) {
        const limb a = step < 0 ? 0 : job_bit(j, step), b = step < 0 ? 0 : job_bit(k, step);
        const vector mask = {mask_of(a), mask_of(a), mask_of(b), mask_of(b)};
        vector carry = NO_CARRY;
        for (long i = 0; i < l.n; i++) {
            const vector x = settle(product[i] + offset[i], &carry);
            v[i] = choose(mask ^ swapped, LANES(x, 1, 0, 3, 2), x);
            left[i] = LANES(v[i], 0, 0, 2, 2);
        }
        swapped = mask;
        if (step < 0) break;
        mul(&l, product, left, v);
        if (job_interrupted(j, 4)) return INTERRUPTED;
    }
    leave(&l, v, 0, &f, j), leave(&l, v, 2, &g, k);
    return DONE;
}

/* Takes x from below 16m to below 2m. */
AVX2 static void shrink(const lanes *l, vector *x) {
    for (int shift = 3; shift > 0; shift--) {
        quad less;
        vector carry = NO_CARRY, plain = NO_CARRY;
        for (long i = 0; i < l->n; i++) {
            x[i] = settle(x[i], &plain);
            less[i] = settle(x[i] - (l->m[i] << shift), &carry);
        }
        for (long i = 0; i < l->n; i++) x[i] = choose(carry - NO_CARRY, x[i], less[i]);
    }
}

/* ends = (near, far), below 2m. middle is below 6m, and is the sum of `halves`' halves and `rest`.
 * One product doubles z = (near, middle); the other is the four terms of the cross product. */
AVX2 INLINE outcome cubic(job *j, bool xtr) {
    lanes l = {.n = digits_for(j->modulus_bits, 8)};
    field f;
    quad ends, halves, rest, z, base, doubler, left, right;
    const vector low_half = {-1, -1, 0, 0};

    enter(&l, 0, 3, &f, j, 6);
    for (int lane = 0; lane < 4; lane++) {
        put(&l, ends, lane, j->state + (lane < 2 ? lane : lane + 2) * f.n, f.n);
        put(&l, rest, lane, j->state + (2 + lane % 2) * f.n, f.n);
    }
    for (long i = 0; i < l.n; i++) { /* the constant terms of `right`, for y = c' */
        const vector y = LANES(rest[i], 1, 0, 1, 0);
        base[i] = 4 * l.m[i] + (xtr ? choose(low_half, y - rest[i], rest[i]) : -y & ~low_half);
        halves[i] = (vector){0};
    }

    limb swapped = 0;
    for (long step = j->bits - 1;; step--) {
        const limb bit = step ? job_bit(j, step) : 0;
        const vector swap = (vector){0} + mask_of(bit ^ swapped), dual = (vector){0} + mask_of(bit);
        swapped = bit;

        vector carries[5] = {NO_CARRY, NO_CARRY, NO_CARRY, NO_CARRY, NO_CARRY};
        for (long i = 0; i < l.n; i++) {
            vector e = settle(ends[i], carries), h = settle(halves[i], carries + 1);
            e = choose(swap, LANES(e, 2, 3, 0, 1), e);
            const vector middle = settle(h + LANES(h, 2, 3, 0, 1) + rest[i], carries + 2);
            const vector near = LANES(e, 0, 1, 0, 1), near_dual = LANES(e, 1, 0, 1, 0);
            const vector own = choose(low_half, e, middle), other = LANES(own, 1, 0, 3, 2);
            const vector terms =
                xtr ? choose(low_half, -near_dual, near_dual - near) : near & low_half;

            rest[i] = LANES(e, 3, 2, 3, 2);
            left[i] = LANES(middle, 0, 1, 1, 0);
            right[i] =
                settle(terms + choose(dual, LANES(base[i], 1, 0, 3, 2), base[i]), carries + 3);
            z[i] = xtr ? other : own;
            if (xtr) doubler[i] = settle(16 * l.m[i] + other - 2 * (own + l.one[i]), carries + 4);
        }
        if (!step) break;
        mul(&l, halves, left, right);
        mul(&l, ends, z, xtr ? doubler : z);
        if (!xtr) { /* the term -2z' is outside the product, so nothing else keeps it small */
            for (long i = 0; i < l.n; i++) ends[i] += 12 * l.m[i] - 2 * LANES(z[i], 1, 0, 3, 2);
            shrink(&l, ends);
        }
        if (job_interrupted(j, 8)) return INTERRUPTED;
    }
    const vector odd = (vector){0} + mask_of(job_bit(j, 0));
    for (long i = 0; i < l.n; i++)
        z[i] = choose(odd, left[i], xtr ? LANES(z[i], 1, 0, 3, 2) : z[i]);
    leave(&l, z, 0, &f, j);
    return DONE;
}
