#include "check/ctdb/field.h"

static gpointer fill(gpointer data)
{
    PitField *field = data;
    guint value = 1;

    for (int power = 0; power < PIT_FIELD_ORDER; power++) {
        field->exp[power] = field->exp[power + PIT_FIELD_ORDER] = (guint16)value;
        field->log[value] = (guint16)power;
        value <<= 1;
        if (value >> PIT_FIELD_BITS)
            value ^= PIT_FIELD_MODULUS;
    }
    return field;
}

const PitField *pit_field_get(void)
{
    static PitField field;
    static GOnce once = G_ONCE_INIT;

    return g_once(&once, fill, &field);
}
