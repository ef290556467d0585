/* The textbook's steps: Forney's syndromes, Berlekamp-Massey, a search for roots, and Forney's
 * formula. A locator has the factor 1 + alpha^place * x for each place. */
#include "check/ctdb/decoder.h"

#include <string.h>

#include "check/ctdb/field.h"

#define MAX_TERMS (PIT_CTDB_MAX_SYNDROMES + 1)

typedef struct {
    int degree;
    guint16 terms[MAX_TERMS]; /* the constant first */
} Polynomial;

/* At the root that stands for `place`. */
static guint16 evaluate(const PitField *field, const Polynomial *polynomial, int place)
{
    guint16 sum = polynomial->terms[0];

    for (int i = 1; i <= polynomial->degree; i++)
        sum ^= pit_field_scale(field, polynomial->terms[i], -place * i);
    return sum;
}

static Polynomial make_locator(const PitField *field, const PitCtdbErrors *errors)
{
    Polynomial locator = { errors->count, { 1 } };

    for (int i = 0; i < errors->count; i++) {
        for (int j = i + 1; j > 0; j--)
            locator.terms[j] ^= pit_field_scale(field, locator.terms[j - 1], errors->places[i]);
    }
    return locator;
}

/* One term of the product of a polynomial and a series. */
static guint16 convolve(const PitField *field, const Polynomial *polynomial, const guint16 *series,
                        int term)
{
    guint16 sum = 0;

    for (int i = 0; i <= MIN(polynomial->degree, term); i++)
        sum ^= pit_field_multiply(field, polynomial->terms[i], series[term - i]);
    return sum;
}

/* Berlekamp-Massey: the shortest recurrence that makes the series. */
static Polynomial find_locator(const PitField *field, const guint16 *series, int length)
{
    Polynomial locator = { 0, { 1 } }, earlier = locator;
    guint16 earlier_miss = 1;

    for (int n = 0, distance = 1; n < length; n++, distance++) {
        const guint16 miss = convolve(field, &locator, series, n);
        const guint16 factor = pit_field_divide(field, miss, earlier_miss);
        const Polynomial before = locator;

        if (miss == 0)
            continue;
        for (int i = 0; i <= earlier.degree; i++)
            locator.terms[i + distance] ^= pit_field_multiply(field, factor, earlier.terms[i]);
        if (2 * locator.degree <= n) {
            locator.degree = n + 1 - locator.degree;
            earlier = before;
            earlier_miss = miss;
            distance = 0;
        }
    }
    return locator;
}

/* Whether a locator of degree 2 or more has all its roots in the field, each once. That is so if it
 * divides x^65536 + x, which is far quicker to see than by trying each row. */
static gboolean splits(const PitField *field, const Polynomial *locator)
{
    const int degree = locator->degree;
    const guint16 x[MAX_TERMS] = { 0, 1 };
    guint16 power[MAX_TERMS] = { 0, 1 };

    for (int round = 0; round < PIT_FIELD_BITS; round++) {
        guint16 square[MAX_TERMS] = { 0 };

        for (int i = 0, twice = 0; i < degree; i++, twice += 2)
            square[twice] = pit_field_multiply(field, power[i], power[i]);
        for (int top = 2 * degree - 2; top >= degree; top--) {
            const guint16 factor = pit_field_divide(field, square[top], locator->terms[degree]);

            for (int i = 0; i <= degree; i++)
                square[top - degree + i] ^= pit_field_multiply(field, factor, locator->terms[i]);
        }
        memcpy(power, square, sizeof power);
    }
    return memcmp(power, x, sizeof x) == 0;
}

static gboolean contains(const int *places, int count, int place)
{
    for (int i = 0; i < count; i++) {
        if (places[i] == place)
            return TRUE;
    }
    return FALSE;
}

/* Gives as many places as the locator's degree, if there are so many. */
static gboolean find_places(const PitField *field, PitCtdbDecoder *decoder,
                            const Polynomial *locator, int *places)
{
    const int n_recent = (int)MIN(decoder->n_recent, PIT_CTDB_RECENT_PLACES);
    int found = 0;

    if (locator->degree == 0 || locator->terms[locator->degree] == 0)
        return locator->degree == 0;
    if (locator->degree == 1) {
        places[0] = field->log[locator->terms[1]];
        return places[0] < decoder->rows;
    }
    for (int i = 0; i < n_recent && found < locator->degree; i++) {
        if (evaluate(field, locator, decoder->recent[i]) == 0 &&
            !contains(places, found, decoder->recent[i]))
            places[found++] = decoder->recent[i];
    }
    if (found < locator->degree && !splits(field, locator))
        return FALSE;
    for (int place = 0; place < decoder->rows && found < locator->degree; place++) {
        if (evaluate(field, locator, place) == 0 && !contains(places, found, place)) {
            places[found++] = place;
            decoder->recent[decoder->n_recent++ % PIT_CTDB_RECENT_PLACES] = place;
        }
    }
    return found == locator->degree;
}

/* Forney's formula. It fails if a place comes twice. */
static gboolean find_masks(const PitField *field, const guint16 *syndromes, PitCtdbErrors *errors)
{
    const Polynomial locator = make_locator(field, errors);
    Polynomial evaluator = { .degree = errors->count - 1 }, derivative = evaluator;

    for (int i = 0; i < errors->count; i++) {
        evaluator.terms[i] = convolve(field, &locator, syndromes, i);
        derivative.terms[i] = i % 2 ? 0 : locator.terms[i + 1];
    }
    for (int i = 0; i < errors->count; i++) {
        const int place = errors->places[i];
        const guint16 slope = evaluate(field, &derivative, place);

        if (slope == 0)
            return FALSE;
        errors->masks[i] = pit_field_scale(
            field, pit_field_divide(field, evaluate(field, &evaluator, place), slope), place);
    }
    return TRUE;
}

gboolean pit_ctdb_decode(PitCtdbDecoder *decoder, const guint16 *syndromes, int n_syndromes,
                         int min_spare, PitCtdbErrors *errors)
{
    const PitField *field = pit_field_get();
    const int left = n_syndromes - errors->count;
    const Polynomial erased = make_locator(field, errors);
    guint16 series[PIT_CTDB_MAX_SYNDROMES] = { 0 };

    /* The erasures cancel out of these, which leaves the errors whose places are not known. */
    for (int i = 0; i < left; i++)
        series[i] = convolve(field, &erased, syndromes, errors->count + i);

    const Polynomial locator = find_locator(field, series, left);
    errors->spare = left - 2 * locator.degree;
    if (errors->spare < min_spare ||
        !find_places(field, decoder, &locator, errors->places + errors->count))
        return FALSE;
    errors->count += locator.degree;
    return find_masks(field, syndromes, errors);
}
