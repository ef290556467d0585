/* Divides an Ogg file into pages, tags and what is neither. No byte is passed over in silence. */
#pragma once

#include <ogg/ogg.h>

#include "base/source.h"

typedef struct PitOggPages PitOggPages;

typedef enum {
    PIT_OGG_END,
    PIT_OGG_PAGE,
    PIT_OGG_TAG,
    /* Each of these reaches to the next capture pattern, "OggS", or to the file's end. */
    PIT_OGG_BAD_PAGE, /* it fails its checksum */
    PIT_OGG_CUT_PAGE, /* the file ends inside it */
    PIT_OGG_CUT_TAG,
    PIT_OGG_OTHER,
} PitOggKind;

typedef struct {
    PitOggKind kind;
    guint64 offset;
    ogg_page page;   /* until the next call */
    const char *tag; /* its kind */
} PitOggPart;

PitOggPages *pit_ogg_pages_new(PitSource *source);
void pit_ogg_pages_free(PitOggPages *pages);

/* Fails only if the source does. */
gboolean pit_ogg_pages_next(PitOggPages *pages, PitOggPart *part, GError **error);
