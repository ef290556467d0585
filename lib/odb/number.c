#include "odb/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_TEXT 400

/* All of them are exact, so one division or product rounds as strtod() does. */
static const double powers[] = { 1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                 1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22 };

static gsize format_fixed(guint64 digits, int decimals, gboolean is_negative, char *out)
{
    char text[PIT_NUMBER_SIZE], *start = text + sizeof text;

    for (int place = 0; digits > 0 || place <= decimals; place++, digits /= 10) {
        if (place == decimals && place > 0)
            *--start = '.';
        *--start = (char)('0' + digits % 10);
    }
    if (is_negative)
        *--start = '-';
    memcpy(out, start, (gsize)(text + sizeof text - start));
    return (gsize)(text + sizeof text - start);
}

static gboolean reads_back(double tried, double number, gboolean as_float)
{
    return as_float ? (float)tried == (float)number : tried == number;
}

static gsize format_slowly(double number, gboolean as_float, int precision, char *out)
{
    for (; precision <= 17; precision++) {
        char format[8];

        g_snprintf(format, sizeof format, "%%.%dg", precision);
        if (reads_back(g_ascii_strtod(g_ascii_formatd(out, PIT_NUMBER_SIZE, format, number), NULL),
                       number, as_float))
            break;
    }
    return strlen(out);
}

gsize pit_format_number(double number, gboolean as_float, char out[PIT_NUMBER_SIZE])
{
    const double size = fabs(number);

    if (!isfinite(number))
        return g_strlcpy(out, isnan(number) ? "nan" : number > 0 ? "inf" : "-inf", PIT_NUMBER_SIZE);
    if (size <= 0x1p53 && size == (double)(guint64)size && (!as_float || size < 1e10))
        return format_fixed((guint64)size, 0, signbit(number) != 0, out);
    if (size < 1e-4 || size >= (as_float ? 1e10 : 1e15))
        return format_slowly(number, as_float, as_float || !isnormal(number) ? 1 : 15, out);
    for (int decimals = 1; size * powers[decimals] < 1e15; decimals++) {
        const guint64 digits = (guint64)llrint(size * powers[decimals]);

        if (reads_back((double)digits / powers[decimals], size, as_float))
            return format_fixed(digits, decimals, number < 0, out);
    }
    return format_slowly(number, as_float, 15, out);
}

static gboolean parse_word(const char *text, gsize length, double *value)
{
    static const char *const words[] = { "nan", "inf", "infinity" };

    for (gsize i = 0; i < G_N_ELEMENTS(words); i++) {
        if (length == strlen(words[i]) && g_ascii_strncasecmp(text, words[i], length) == 0) {
            *value = i == 0 ? NAN : INFINITY;
            return TRUE;
        }
    }
    return FALSE;
}

static gboolean parse_exponent(const char *text, const char *end, int *exponent)
{
    const gboolean is_negative = text < end && *text == '-';

    text += text < end && (*text == '-' || *text == '+');
    if (text == end || end - text > 4)
        return FALSE;
    for (; text < end && g_ascii_isdigit(*text); text++)
        *exponent = *exponent * 10 + (is_negative ? '0' - *text : *text - '0');
    return text == end;
}

static double parse_slowly(const char *text, const char *end)
{
    char copy[MAX_TEXT + 1] = { 0 };

    memcpy(copy, text, (gsize)(end - text));
    return g_ascii_strtod(g_strdelimit(copy, ",", '.'), NULL);
}

static double scale(double value, int exponent)
{
    const guint size = (guint)abs(exponent);

    if (size >= G_N_ELEMENTS(powers))
        return value * pow(10, exponent);
    return exponent < 0 ? value / powers[size] : value * powers[size];
}

static gboolean parse_unsigned(const char *text, const char *end, PitNumber *number)
{
    int whole = 0, decimals = 0, zeros = 0, exponent = 0;
    guint64 mantissa = 0;
    const char *at = text;

    for (; at < end; at++) {
        const guint digit = (guint)(*at - '0');

        if (digit > 9 && (number->point || (*at != '.' && *at != ',')))
            break;
        if (digit > 9) {
            number->point = *at;
            continue;
        }
        mantissa = mantissa * 10 + digit;
        number->digits += number->digits > 0 || digit > 0;
        zeros = digit ? 0 : zeros + 1;
        *(number->point ? &decimals : &whole) += 1;
    }
    if (whole + decimals == 0)
        return parse_word(text, (gsize)(end - text), &number->value);
    if (at < end && ((*at | 0x20) != 'e' || !parse_exponent(at + 1, end, &exponent)))
        return FALSE;

    const gboolean is_exact = number->digits <= 16 && mantissa <= (guint64)1 << 53;
    exponent -= decimals;
    number->value = is_exact && ABS(exponent) < (int)G_N_ELEMENTS(powers)
                        ? scale((double)mantissa, exponent)
                        : parse_slowly(text, end);
    number->unit = scale(1, exponent + zeros);
    number->is_integer = is_exact && !number->point && at == end;
    number->is_plain &= whole < 2 || *text != '0';
    number->may_be_grouped = decimals == 3 && whole >= 1 && whole <= 3 && *text != '0' && at == end;
    return isfinite(number->value) && (number->value != 0 || number->digits == 0);
}

gboolean pit_parse_number(const char *text, gsize length, PitNumber *number)
{
    if (length == 0 || length > MAX_TEXT)
        return FALSE;
    *number = (PitNumber){ .is_plain = *text != '+' };
    if (!parse_unsigned(text + (*text == '-' || *text == '+'), text + length, number))
        return FALSE;
    number->value = *text == '-' ? -number->value : number->value;
    return TRUE;
}
