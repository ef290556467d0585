/* Chooses a column's codec for one frame. */
#pragma once

#include "odb/frame.h"

/* A NaN that no input has, since all others are made plain. */
#define PIT_ODB_MISSING_BITS 0x7ff80000000000ffULL

/* `values` holds the bits of each double that the column takes. Gives the largest in `*max`. */
void pit_odb_choose_for_numbers(PitOdbField *field, const GArray *values, double *max);
/* `field->strings` holds the distinct ones. */
void pit_odb_choose_for_strings(PitOdbField *field, int rows);
/* What a row holds for those bits. */
guint64 pit_odb_store_number(const PitOdbField *field, guint64 bits);
