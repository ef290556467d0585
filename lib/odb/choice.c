#include "odb/choice.h"

#include <float.h>
#include <math.h>

#define USUAL_MISSING 2147483647.0

typedef struct {
    double min, max, first;
    gboolean has_values, varies, are_floats, has_lowest_float, has_smallest_float;
} Survey;

static gboolean is_float(double number)
{
    return !isfinite(number) || (fabs(number) <= FLT_MAX && (float)number == number);
}

static Survey survey(PitOdbField *field, const GArray *values)
{
    Survey found = { INFINITY, -INFINITY, .are_floats = TRUE };

    for (guint i = 0; i < values->len; i++) {
        const PitOdbDouble value = g_array_index(values, PitOdbDouble, i);

        field->has_missing |= value.bits == PIT_ODB_MISSING_BITS;
        if (value.bits == PIT_ODB_MISSING_BITS)
            continue;
        found.first = found.has_values ? found.first : value.number;
        found.has_values = TRUE;
        found.varies |= value.bits != (PitOdbDouble){ found.first }.bits;
        found.min = value.number < found.min ? value.number : found.min;
        found.max = value.number > found.max ? value.number : found.max;
        found.are_floats &= is_float(value.number);
        found.has_lowest_float |= value.number == -FLT_MAX;
        found.has_smallest_float |= value.number == FLT_MIN;
    }
    return found;
}

/* The usual one, or the nearest that is not data. */
static double choose_missing_value(const GArray *values, double sign)
{
    g_autofree guint8 *taken = g_malloc0(values->len + 1);
    guint step = 0;

    for (guint i = 0; i < values->len; i++) {
        const double distance = USUAL_MISSING - sign * g_array_index(values, double, i);

        if (distance >= 0 && distance <= values->len)
            taken[(guint)distance] = TRUE;
    }
    while (taken[step])
        step++;
    return sign * (USUAL_MISSING - step);
}

static PitOdbCodec choose_for_integers(const PitOdbField *field, const Survey *found)
{
    const double span = found->max - found->min + field->has_missing;

    if (!found->varies)
        return field->has_missing ? ODB_CONSTANT_OR_MISSING : ODB_CONSTANT;
    if (span <= G_MAXUINT8)
        return field->has_missing ? ODB_INT8_MISSING : ODB_INT8;
    if (span <= G_MAXUINT16)
        return field->has_missing ? ODB_INT16_MISSING : ODB_INT16;
    return found->min >= G_MININT32 && found->max <= G_MAXINT32 ? ODB_INT32 : ODB_LONG_REAL;
}

static PitOdbCodec choose_for_reals(const PitOdbField *field, const Survey *found)
{
    if (!found->varies && !field->has_missing)
        return ODB_CONSTANT;
    /* That codec adds 0 to the value, which loses the sign of a zero. */
    if (!found->varies && !(found->first == 0 && signbit(found->first)))
        return ODB_REAL_CONSTANT_OR_MISSING;
    if (found->are_floats && !found->has_lowest_float)
        return ODB_SHORT_REAL2;
    return found->are_floats && !found->has_smallest_float ? ODB_SHORT_REAL : ODB_LONG_REAL;
}

void pit_odb_choose_for_numbers(PitOdbField *field, const GArray *values, double *max)
{
    const gboolean is_integral = pit_odb_is_integral(field->column.type);
    const Survey found = survey(field, values);

    field->missing_value = choose_missing_value(values, is_integral ? 1 : -1);
    field->codec = (is_integral ? choose_for_integers : choose_for_reals)(field, &found);
    field->min = found.varies ? found.min : found.has_values ? found.first : field->missing_value;
    *max = found.varies ? found.max : field->min;
}

/* long_constant_string is never chosen, since odc before 1.6 cannot read it. */
void pit_odb_choose_for_strings(PitOdbField *field, int rows)
{
    gsize longest = 0, table_size = 0;

    for (guint i = 0; i < field->n_strings; i++) {
        longest = MAX(longest, strlen(field->strings[i]));
        table_size += 12 + strlen(field->strings[i]);
    }
    /* An empty string has the bytes of 0. Readers expect the flag only for numbers. */
    field->missing_value = field->has_missing ? 0 : -USUAL_MISSING;
    field->has_missing = FALSE;
    field->codec = field->n_strings <= G_MAXUINT8 + 1 ? ODB_INT8_STRING : ODB_INT16_STRING;
    if (longest <= 8 && field->n_strings <= 1)
        field->codec = ODB_CONSTANT_STRING;
    else if (longest <= 8 && (gsize)rows * (8 - pit_odb_codecs[field->codec].size) < table_size)
        field->codec = ODB_CHARS;
}

guint64 pit_odb_store_number(const PitOdbField *field, guint64 bits)
{
    const gboolean missing = bits == PIT_ODB_MISSING_BITS;
    const double number = missing ? field->missing_value : (PitOdbDouble){ .bits = bits }.number;

    switch (field->codec) {
    case ODB_INT32:
        return (guint32)(gint32)number;
    case ODB_SHORT_REAL:
    case ODB_SHORT_REAL2:
        return !missing                         ? (PitOdbFloat){ (float)number }.bits
               : field->codec == ODB_SHORT_REAL ? PIT_ODB_SMALLEST_FLOAT
                                                : PIT_ODB_LOWEST_FLOAT;
    case ODB_LONG_REAL:
        return (PitOdbDouble){ number }.bits;
    default:
        return missing                    ? G_MAXUINT64
               : field->codec >= ODB_INT8 ? (guint64)(number - field->min)
                                          : 0;
    }
}
