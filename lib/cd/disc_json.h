/* The disc description of docs/sector-stream.md. */
#pragma once

#include <json-glib/json-glib.h>

#include "cd/disc.h"

JsonObject *pit_disc_to_json_object(const PitDisc *disc);
/* Trusts nothing: the text may come from anyone's element. */
PitDisc *pit_disc_from_json(const char *text, gsize size, GError **error);

/* One line of JSON in which no control code stands unescaped. */
char *pit_json_to_string(JsonObject *object);
