/* Turns one frame's rows into lines of text. A cell is formatted only when it changes. */
#pragma once

#include "odb/schema.h"

typedef struct {
    gboolean as_json, typed_header, verbatim;
} PitOdbStyle;

typedef struct PitOdbLines PitOdbLines;

/* The frame and its checked rows must outlive the result. */
PitOdbLines *pit_odb_lines_new(const PitOdbSchema *schema, const PitOdbFrame *frame,
                               const guint8 *rows, PitOdbStyle style);
void pit_odb_lines_free(PitOdbLines *lines);
/* Appends lines until `out` holds `size` bytes. FALSE once there are no more. */
gboolean pit_odb_lines_put(PitOdbLines *lines, GString *out, gsize size);

void pit_odb_put_header_line(const PitOdbSchema *schema, PitOdbStyle style, GString *out);
