/* Encodes ECM as a stream. The output does not depend on how the input arrives. */
#pragma once

#include "base/source.h"

typedef struct PitEcmEncoder PitEcmEncoder;

/* The input is read once, in order. */
PitEcmEncoder *pit_ecm_encoder_new(PitReadAtFunc read, gpointer read_data);
void pit_ecm_encoder_free(PitEcmEncoder *encoder);

/* Gives the next piece of the output, or NULL after the last. */
gboolean pit_ecm_encoder_next(PitEcmEncoder *encoder, GBytes **piece, GError **error);
