/* Reads frames from any stream, and only ever forwards unless it is rewound. */
#pragma once

#include "base/source.h"
#include "odb/frame.h"

PitOdbReader *pit_odb_reader_new(PitReadAtFunc read, gpointer data, const char *name);
const char *pit_odb_reader_get_name(const PitOdbReader *reader);
void pit_odb_reader_rewind(PitOdbReader *reader);
/* The current frame's rows, once every marker and string index has been checked. */
const guint8 *pit_odb_reader_load(PitOdbReader *reader, GError **error);
