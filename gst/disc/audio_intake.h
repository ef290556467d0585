/* odimux's receiving end for audio/x-odi-lossless: frames, tracks and tags. */
#pragma once

#include <gst/gst.h>

#include "image/odi/writer.h"

typedef struct GstCdAudioIntake GstCdAudioIntake;

/* `element` gets the warnings. Below, a failure without an error is the writer's output's. */
GstCdAudioIntake *gst_cd_audio_intake_new(GstElement *element, PitOdiWriter *writer,
                                          gboolean compress);
void gst_cd_audio_intake_free(GstCdAudioIntake *intake);

/* Frames may be cut anywhere. */
gboolean gst_cd_audio_intake_take(GstCdAudioIntake *intake, GstBuffer *buffer, GError **error);
/* For stream-start, tag and TOC events. */
gboolean gst_cd_audio_intake_event(GstCdAudioIntake *intake, GstEvent *event, GError **error);
const PitDisc *gst_cd_audio_intake_finish(GstCdAudioIntake *intake, GError **error);
