/* Numbers as text, in any locale. */
#pragma once

#include <glib.h>

#define PIT_NUMBER_SIZE 32
/* A REAL that is written with this many digits is not rounded to a float. */
#define PIT_EXACT_DIGITS 18

/* The shortest that reads back exactly, as a float if `as_float`. Returns the length. */
gsize pit_format_number(double number, gboolean as_float, char out[PIT_NUMBER_SIZE]);

typedef struct {
    double value;
    double unit;             /* of its last digit other than 0 */
    int digits;              /* from the first other than 0 */
    gboolean is_integer;     /* by its spelling, and within 53 bits */
    gboolean is_plain;       /* it has no plus or leading zero, which a number would lose */
    char point;              /* '.', ',' or 0 */
    gboolean may_be_grouped; /* like 1,234 */
} PitNumber;

/* FALSE unless all of the text is one number that a double has room for. */
gboolean pit_parse_number(const char *text, gsize length, PitNumber *number);
