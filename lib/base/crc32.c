#include "base/crc32.h"

/* Polynomials are reflected: the top bit is the constant term. The modulus is ISO 3309's. */
#define ONE     0x80000000U
#define MODULUS 0xedb88320U

static guint32 multiply(guint32 a, guint32 b)
{
    guint32 product = 0;

    for (; a; a <<= 1, b = b >> 1 ^ (-(b & 1) & MODULUS))
        product ^= -(a >> 31) & b;
    return product;
}

/* Each byte that follows multiplies a CRC by x to the eighth. */
guint32 pit_crc32_join(guint32 first, guint32 second, gsize second_size)
{
    for (guint32 power = ONE >> 8; second_size > 0; second_size >>= 1) {
        if (second_size & 1)
            first = multiply(first, power);
        power = multiply(power, power);
    }
    return first ^ second;
}
