/* Arithmetic in GF(2^16), modulo x^16 + x^12 + x^3 + x + 1. Its generator, alpha, is x. */
#pragma once

#include <glib.h>

enum {
    PIT_FIELD_BITS = 16,
    PIT_FIELD_MODULUS = 0x1100b,
    PIT_FIELD_ORDER = 65535, /* of alpha */
};

typedef struct {
    guint16 log[PIT_FIELD_ORDER + 1];
    guint16 exp[2 * PIT_FIELD_ORDER]; /* twice over, so that a sum of logarithms is an index */
} PitField;

const PitField *pit_field_get(void);

static inline guint16 pit_field_multiply(const PitField *field, guint16 a, guint16 b)
{
    return a && b ? field->exp[field->log[a] + field->log[b]] : 0;
}

/* `b` must not be 0. */
static inline guint16 pit_field_divide(const PitField *field, guint16 a, guint16 b)
{
    return a ? field->exp[field->log[a] + PIT_FIELD_ORDER - field->log[b]] : 0;
}

/* `a` times alpha to a power, which may be negative. */
static inline guint16 pit_field_scale(const PitField *field, guint16 a, int power)
{
    power %= PIT_FIELD_ORDER;
    return a ? field->exp[field->log[a] + power + (power < 0 ? PIT_FIELD_ORDER : 0)] : 0;
}
